import { ask, clientTool, MODES } from '../support/chat.js';
import { startGateway } from '../support/gateway.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const echo = { name: 'echo', args: { text: 'private' } };

test.each(MODES)('/metrics and /stats count a %s chat, its rounds, tokens and calls', async (mode) => {
  const gateway = await startGateway({
    api_key: 'some-key',
    registry: {},
    mcp_servers: { up: fixtureServer(), off: { enabled: false } },
  });
  gateway.model.script({ calls: [echo] }, { text: 'And?', calls: [{ name: 'echo' }, { name: 'mine' }] });
  await ask(gateway.openai, mode, {
    tools: [clientTool('mine')],
    ...(mode === 'streamed' && { stream_options: { include_usage: true } }),
  });
  await gateway.send('/gadgets');

  const { text, headers } = await gateway.send('/metrics');
  expect(headers.get('content-type')).toContain('text/plain; version=0.0.4');
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'toolspan_requests_total{method="POST",route="/v1/chat/completions",status="200",caller="api_key"} 1',
      'toolspan_chats_total{model="scripted",outcome="tool_calls"} 1',
      'toolspan_time_to_first_token_seconds_count{model="scripted"} 1',
      'toolspan_chat_rounds_sum 2',
      'toolspan_tokens_total{model="scripted",kind="prompt"} 20',
      'toolspan_tool_calls_total{server="up",tool="echo",outcome="ok"} 1',
      'toolspan_tool_calls_total{server="up",tool="echo",outcome="invalid_arguments"} 1',
      'toolspan_server_state{server="up",state="connected"} 1',
      'toolspan_server_state{server="off",state="connected"} 0',
    ]),
  );
  expect((await gateway.send('/stats')).body).toMatchObject({
    chats: { total: 1, mean_rounds: 2 },
    tokens: { by_kind: { prompt: 20, completion: 10 } },
    tool_calls: { total: 3, by_server: { up: 2, registry: 1 } },
    servers: { off: { state: 'disabled', tools: 0 } },
    registry: { gadgets: 8, versions: 8, changes: 0 },
  });
});

test('labels stay bounded whatever paths and models callers make up', async () => {
  const gateway = await startGateway();
  gateway.model.always({ text: 'ok' });
  for (let at = 0; at < 110; at++) {
    await Promise.all([
      ask(gateway.openai, 'whole', { model: `m"${at}\n` }),
      gateway.send(`/no/${at}`),
      gateway.send(`/tools/t${at}`, {}),
    ]);
  }
  const { text } = await gateway.send('/metrics');
  expect(text.match(/^toolspan_chats_total/gm)).toHaveLength(101);
  expect(text).toContain('toolspan_chats_total{model="other",outcome="stop"} 10');
  expect(
    [...text.matchAll(/^toolspan_requests_total.*route="(.*?)"/gm)].map((match) => match[1]).sort(),
  ).toEqual(['/tools/:name', '/v1/chat/completions', 'other']);
});

test.each([false, true])('each call has one audit line; with tool_arguments %s', async (tool_arguments) => {
  const gateway = await startGateway({
    api_key: 'some-key',
    logging: { tool_arguments },
    mcp_servers: { up: fixtureServer() },
  });
  await gateway.send(
    '/tools/echo',
    { text: 'private some-key' },
    { headers: { 'X-OpenWebUI-User-Id': 'u7' } },
  );
  await until(() => gateway.logs.some(({ message }) => message === 'Request'));
  const lines = gateway.logs.filter(({ message }) => message === 'Tool call');
  expect(lines).toMatchObject([
    { caller: 'api_key', user: 'u7', server: 'up', tool: 'echo', outcome: 'ok', ms: expect.any(Number) },
  ]);
  expect(lines[0].arguments).toBe(tool_arguments ? '{"text":"private ***"}' : undefined);
});

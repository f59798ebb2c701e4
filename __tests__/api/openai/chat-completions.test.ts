import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { ask, clientTool, MODES, user } from '../../support/chat.js';
import { linesOf, tempFolder } from '../../support/files.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { eventsIn } from '../../support/http.js';
import { chunk, sse } from '../../support/scripted-model.js';
import { fixtureServer } from '../../support/servers.js';
import { until } from '../../support/until.js';

let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({ mcp_servers: { fixture: fixtureServer() }, network: { keep_alive: 0.05 } });
});

const echo = { name: 'echo', args: { text: 'x' } };
const STREAMED = { model: 'scripted', messages: [user('Hello')], stream: true };
const stream = async (fields = {}) =>
  eventsIn((await gateway.send('/v1/chat/completions', { ...STREAMED, ...fields })).text);

/** A streamed request whose response can be watched as it arrives. */
async function open() {
  const [response] = await once(
    request(`${gateway.url}/v1/chat/completions`, { method: 'POST' }).end(JSON.stringify(STREAMED)),
    'response',
  );
  const seen = { response, text: '' };
  response.setEncoding('utf8').on('data', (text) => (seen.text += text));
  return seen;
}

describe('a stream of several rounds', () => {
  test('has one id, one role, one finish chunk, one [DONE], and no chunk without choices', async () => {
    gateway.model.script({ text: 'One', calls: [echo] }, { calls: [echo] }, { text: 'Two' });
    const events = await stream();
    expect(events.pop()).toBe('[DONE]');
    expect(new Set(events.map(({ id }) => id)).size).toBe(1);
    expect(events.map(({ choices }) => choices)).toEqual([
      [{ index: 0, delta: { role: 'assistant', content: 'One' }, finish_reason: null }],
      [{ index: 0, delta: { content: '\n\nTwo' }, finish_reason: null }],
      [{ index: 0, delta: {}, finish_reason: 'stop' }],
    ]);
    expect(events.at(-1).toolspan.calls).toHaveLength(2);
  });

  test('sends client calls whole, indexed from 0', async () => {
    gateway.model.script({
      calls: [echo, { name: 'mine', args: { long: 'argument' } }, echo, { name: 'mine' }],
    });
    const events = await stream({ tools: [clientTool('mine')] });
    expect(events.flatMap((event) => event.choices?.[0].delta.tool_calls ?? [])).toMatchObject([
      { index: 0, type: 'function', function: { name: 'mine', arguments: '{"long":"argument"}' } },
      { index: 1, type: 'function', function: { name: 'mine', arguments: '{}' } },
    ]);
  });

  test('passes text and reasoning on before the model has finished', async () => {
    let upstream;
    gateway.model.script(
      (_, res) =>
        void (upstream = res).write(sse(chunk({ reasoning_content: 'Hmm' }), chunk({ content: 'Early' }))),
    );
    const seen = await open();
    await until(() => seen.text.includes('Early'));
    expect(seen.text).toContain('"reasoning_content":"Hmm"');
    upstream.end(sse(chunk({}, 'stop'), '[DONE]'));
    await until(() => seen.text.endsWith('data: [DONE]\n\n'));
  });

  test('keeps the line alive with comments while a tool runs', async () => {
    const file = join(tempFolder(), 'notes');
    gateway.model.script({ calls: [{ name: 'meet', args: { file, lines: 2 } }] }, { text: 'Done' });
    const seen = await open();
    await until(() => seen.text.split(': keep-alive\n\n').length > 2);
    expect(eventsIn(seen.text)).toEqual([]);
    appendFileSync(file, 'go on\n');
    await until(() => seen.text.includes('Done'));
  });

  test('stops reading from the model while the client does not read', async () => {
    const piece = sse(chunk({ content: 'x'.repeat(2 ** 16) }));
    const sent = { pieces: 0, stalledPolls: 0 };
    gateway.model.script(async (_, res) => {
      for (; sent.pieces < 2000 && !res.destroyed; sent.pieces++, sent.stalledPolls = 0) {
        if (!res.write(piece)) await once(res, 'drain');
      }
    });
    const { response } = await open();
    response.pause();
    await until(() => ++sent.stalledPolls > 25);
    expect(sent.pieces).toBeLessThan(1000);
    response.destroy();
  });
});

describe.each(MODES)('a %s reply', (mode) => {
  test('sums usage over rounds, details included', async () => {
    const usage = { prompt_tokens: 7, total_tokens: 9, prompt_tokens_details: { cached_tokens: 3 } };
    gateway.model.script({ calls: [echo], usage }, { text: 'ok', usage });
    const { completion } = await ask(
      gateway.openai,
      mode,
      mode === 'whole' ? {} : { stream_options: { include_usage: true } },
    );
    expect(completion.usage).toEqual({
      prompt_tokens: 14,
      total_tokens: 18,
      prompt_tokens_details: { cached_tokens: 6 },
    });
  });

  test("carries only the last round's text when it is whole, or must be JSON", async () => {
    const steps = [{ text: 'Let me see.', calls: [echo] }, { text: '{"answer":1}' }];
    gateway.model.script(...steps, ...steps);
    expect((await ask(gateway.openai, mode, { response_format: { type: 'json_object' } })).text).toBe(
      '{"answer":1}',
    );
    expect((await ask(gateway.openai, mode)).text).toBe(
      mode === 'whole' ? '{"answer":1}' : 'Let me see.\n\n{"answer":1}',
    );
  });

  test('aborts the model request when the client leaves', async () => {
    const client = new AbortController();
    let upstream;
    gateway.model.script((_, res) => {
      upstream = res;
      client.abort();
    });
    await expect(ask(gateway.openai, mode, {}, { signal: client.signal })).rejects.toThrow(/aborted/);
    await until(() => upstream.destroyed);
  });

  test('cancels running calls when the client leaves, and asks the model no more', async () => {
    const file = join(tempFolder(), 'notes');
    const client = new AbortController();
    gateway.model.script({ calls: [{ name: 'meet', args: { file, lines: 9 } }] });
    const reply = ask(gateway.openai, mode, {}, { signal: client.signal });
    await until(() => linesOf(file).length > 0);
    client.abort();
    await expect(reply).rejects.toThrow(/aborted/);
    await until(() => linesOf(file).includes('cancelled'));
    expect(gateway.model.requests).toHaveLength(1);
  });
});

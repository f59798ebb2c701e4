import { setTimeout as sleep } from 'node:timers/promises';
import { tempFolder } from '../support/files.js';
import { fullServer } from '../support/full-server.js';
import { startGateway } from '../support/gateway.js';
import { relayClient } from '../support/relay-client.js';
import { filesystemServer } from '../support/servers.js';
import { until } from '../support/until.js';

const ELICIT = 'test_input_required_result_elicitation';

test("a person's time does not count against the call's time-out", async () => {
  const { url } = await startGateway({
    mcp_servers: { full: { ...(await fullServer('legacy')), timeout: 2 } },
  });
  const { answers } = await relayClient(`${url}/mcp`, {
    era: 'modern',
    name: 'ada',
    think: () => sleep(2200),
  });

  expect((await answers(ELICIT)).user_name.action).toBe('accept');
});

test('an elicitation that nobody answers is cancelled', async () => {
  const { url } = await startGateway({
    mcp_servers: { full: { ...(await fullServer('modern')), answer_timeout: 0.05 } },
  });
  const { answers, call } = await relayClient(`${url}/mcp`, {
    name: 'ada',
    think: () => new Promise(() => undefined),
  });

  expect(await answers(ELICIT)).toEqual({ user_name: { action: 'cancel' } });
  expect(await call('ask_forever')).toContain('asked for input over 25 times');
});

test('a cancelled call may still be the one that asks, so the next client is not asked', async () => {
  const { url, logs } = await startGateway({ mcp_servers: { full: await fullServer('legacy') } });
  const [first, next] = [await relayClient(`${url}/mcp`), await relayClient(`${url}/mcp`, { name: 'next' })];
  const stop = new AbortController();
  await first.hold(stop.signal);
  stop.abort();
  await until(() => logs.some(({ outcome }) => outcome === 'cancelled'));

  expect(await next.answers(ELICIT)).toEqual({ user_name: { action: 'decline' } });
});

test('a server can be given the roots of clients, and denied the model', async () => {
  const full = { ...(await fullServer('legacy')), relay_roots: true, use_model: false };
  const { url, model, send } = await startGateway({ mcp_servers: { full } });
  const { answers } = await relayClient(`${url}/mcp`, { name: 'ada' });

  expect(await answers('test_input_required_result_list_roots')).toEqual({
    client_roots: { roots: [{ uri: 'file:///ada' }] },
  });
  expect(JSON.stringify((await send('/tools/test_sampling', { prompt: 'Hi' })).body)).toContain('use_model');
  expect(model.requests).toEqual([]);
});

test("the filesystem server allows its arguments or the configured roots, whatever a client's roots are", async () => {
  const [given, configured] = [tempFolder(), tempFolder()];
  const { url } = await startGateway({
    mcp_servers: {
      plain: filesystemServer(given),
      rooted: { ...filesystemServer(given), roots: [configured] },
    },
  });
  const { call } = await relayClient(`${url}/mcp`, { name: tempFolder().slice(1) });

  await until(
    async () => (await call('rooted__list_allowed_directories')) === `Allowed directories:\n${configured}`,
  );
  expect(await call('plain__list_allowed_directories')).toBe(`Allowed directories:\n${given}`);
});

import { deferred } from '../../../src/base/wait.js';
import { ask } from '../../support/chat.js';
import { startGateway } from '../../support/gateway.js';
import { until } from '../../support/until.js';

/** Far longer than a test may take, so that waiting it out fails the test. */
const PATIENT = { network: { drain_timeout: 600 } };

test.each([
  ['a whole chat', { text: 'Done' }, async (openai) => (await ask(openai, 'whole')).text],
  ['a streamed chat', { text: 'Done' }, async (openai) => (await ask(openai, 'streamed')).text],
  ['a relayed GET', { raw: { id: 'Done' } }, async (openai) => (await openai.models.retrieve('m')).id],
])('on close, %s finishes while new requests are turned away', async (_name, step, run) => {
  const { gateway, openai, model, send } = await startGateway(PATIENT);
  const answer = deferred<typeof step>();
  model.script(() => answer.promise);
  const reply = run(openai);
  await until(() => model.requests.length);

  const closed = gateway.close();
  expect(await send('/ready')).toMatchObject({ status: 503, body: { status: 'draining' } });
  expect((await send('/health')).status).toBe(200);
  expect(await send('/tools')).toMatchObject({ status: 503, body: { error: { code: 'shutting_down' } } });
  answer.resolve(step);

  expect(await reply).toBe('Done');
  await closed;
  expect(gateway.server.listening).toBe(false);
});

test.each([
  ['the time-out', { network: { drain_timeout: 0.05 } }, undefined],
  ['a hurry signal', PATIENT, AbortSignal.abort()],
])('%s ends a request that does not finish', async (_name, config, hurry) => {
  const { gateway, openai, model } = await startGateway(config);
  model.script(() => undefined);
  const outcome = ask(openai, 'whole').catch((error) => error);
  await until(() => model.requests.length);

  await gateway.close(hurry);

  expect(await outcome).toMatchObject({ message: 'Connection error.' });
});

test.each(['/mcp-server/sse', '/mcp-server/sse/', '/sse'])(
  'an idle stream at %s is not waited for',
  async (path) => {
    const { gateway, url } = await startGateway(PATIENT);
    const stream = await fetch(url + path);
    const ended = stream.text().catch(() => '');

    await gateway.close();
    await ended;

    expect([stream.status, gateway.server.listening]).toEqual([200, false]);
  },
);

import { join } from 'node:path';
import { ask, MODES } from '../support/chat.js';
import { linesOf, tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { closedPort } from '../support/http.js';
import { chunk, sse, type Step } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({
    mcp_servers: { fixture: fixtureServer() },
    inference_server: { api_key: 'model-secret' },
  });
});

const failure = (status: number, headers = { 'retry-after': '0' }): Step => ({
  status,
  headers,
  raw: { error: { message: `Failed with ${status}`, type: 'their_type', code: 'their_code' } },
});

describe.each(MODES)('a %s request', (mode) => {
  const errorOf = (target = gateway) => ask(target.openai, mode).catch((error) => error);

  test("goes out with the model server's key, not the caller's", async () => {
    gateway.model.script({ text: 'ok' });
    await ask(gateway.openai, mode);
    expect(gateway.model.requests[0].headers.authorization).toBe('Bearer model-secret');
  });

  test("gets the model server's own status and error, without a retry", async () => {
    gateway.model.script(failure(404));
    expect(await errorOf()).toMatchObject({
      status: 404,
      error: { message: 'Failed with 404', type: 'their_type', code: 'their_code' },
    });
    expect(gateway.model.requests).toHaveLength(1);
  });

  test('is retried after 429 and 5xx, twice at most', async () => {
    gateway.model.script(failure(429), failure(503), { text: 'ok' });
    expect((await ask(gateway.openai, mode)).text).toBe('ok');
    gateway.model.script(failure(500), failure(500), failure(502), { text: 'too late' });
    expect((await errorOf()).status).toBe(502);
  });

  test('waits as long as Retry-After says, and passes a long one on', async () => {
    gateway.model.script(failure(429, { 'retry-after': '0.123' }), failure(429, { 'retry-after': '120' }));
    const error = await errorOf();
    expect([error.status, error.headers.get('retry-after')]).toEqual([429, '120']);
    await until(() => gateway.logs.some(({ wait_ms }) => wait_ms === 123));
  });

  test('gets a 502 that names the URL and the cure when nothing listens there', async () => {
    const base_url = `http://127.0.0.1:${await closedPort()}/v1`;
    const alone = await startGateway({ inference_server: { base_url, max_retries: 1 } });
    const { status, message } = await errorOf(alone);
    expect(status).toBe(502);
    expect(message).toContain(base_url);
    expect(message).toContain('"inference_server.base_url"');
    expect(alone.logs.filter((line) => line.message === 'Retrying the model server')).toHaveLength(1);
  });

  test('gets a 504 when the model server stays silent', async () => {
    const hasty = await startGateway({ inference_server: { timeout: 0.2 } });
    hasty.model.script(() => undefined);
    expect(await errorOf(hasty)).toMatchObject({ status: 504, code: 'model_timeout' });
  });

  test.each([
    [
      'a web page',
      { headers: { 'content-type': 'text/html' }, raw: '<html>' },
      /neither JSON nor an event stream/,
    ],
    ['an error with status 200', { raw: { error: 'No model loaded' } }, /No model loaded/],
    ['JSON without choices', { raw: { hello: 1 } }, /has no "choices"/],
  ])('gets a 502 for %s', async (_, step, expected) => {
    gateway.model.script(step);
    expect(await errorOf()).toMatchObject({ status: 502, message: expect.stringMatching(expected) });
  });

  test('never shows the key that a model server quotes', async () => {
    gateway.model.script({ status: 401, raw: { error: { message: 'Wrong key: model-secret' } } });
    expect((await errorOf()).message).toMatch(/Wrong key: \*\*\* \(The model server said this/);
  });

  test('is not repeated by the SDK once a bridge tool has run', async () => {
    const file = join(tempFolder(), 'runs');
    gateway.model.script();
    gateway.model.always((request) =>
      request.body.messages.length === 1 ? { calls: [{ name: 'count', args: { file } }] } : failure(500),
    );
    await expect(ask(gateway.openai, mode, {}, { maxRetries: 2 })).rejects.toThrow('Failed with 500');
    expect(linesOf(file)).toEqual(['ran']);
  });
});

describe('a stream that the model server cuts', () => {
  test('is retried while it has shown nothing', async () => {
    gateway.model.script({ raw: sse(chunk({ role: 'assistant' })) }, { text: 'ok' });
    expect((await ask(gateway.openai, 'streamed')).text).toBe('ok');
  });

  test('ends in an error event once it has shown text', async () => {
    gateway.model.script({ raw: sse(chunk({ content: 'Half' })) }, { text: 'never asked for' });
    await expect(ask(gateway.openai, 'streamed')).rejects.toMatchObject({ code: 'model_reply_cut' });
    expect(gateway.model.requests).toHaveLength(1);
  });
});

import { once } from 'node:events';
import { request } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { ask } from '../../support/chat.js';
import { startGateway } from '../../support/gateway.js';
import { closedPort, send, serveHttp } from '../../support/http.js';
import {
  chat,
  chunksIn,
  NDJSON,
  ndjson,
  startOllama,
  startOllamaGateway,
} from '../../support/scripted-ollama.js';
import { until } from '../../support/until.js';

const BLOB = `/api/blobs/sha256:${'ab'.repeat(32)}`;
const NOT_FOUND = { status: 404, raw: { error: { message: 'no such route' } } };

describe('a server that is Ollama', () => {
  let gateway;

  beforeAll(async () => {
    gateway = await startOllamaGateway({ api_key: 'caller-key', inference_server: { api_key: 'model-key' } });
  });

  test.each([
    ...['tags', 'ps'].map((name) => ['GET', `/api/${name}`]),
    ...['show', 'generate', 'embed', 'embeddings', 'pull', 'push', 'create', 'copy'].map((name) => [
      'POST',
      `/api/${name}`,
    ]),
    ['DELETE', '/api/delete'],
    ['HEAD', BLOB],
  ])('gets %s %s with its own key, and its answer is passed back', async (method, path) => {
    const body = ['GET', 'HEAD'].includes(method) ? undefined : '{"model": "m"}';
    gateway.model.script((_request, res) => res.writeHead(404).end('its own words'));
    const { status, text } = await gateway.send(path, body, { method });

    expect([status, text]).toEqual([404, method === 'HEAD' ? '' : 'its own words']);
    expect(gateway.model.requests).toMatchObject([
      { method, url: path, headers: { authorization: 'Bearer model-key' }, bytes: Buffer.from(body ?? '') },
    ]);
  });

  test('has its progress relayed as it comes, and a break reported in the stream', async () => {
    let upstream;
    gateway.model.script((_request, res) =>
      (upstream = res).writeHead(200, NDJSON).write(ndjson({ step: 1 })),
    );
    const init = { method: 'POST', body: '{}', headers: { authorization: 'Bearer caller-key' } };

    let text = '';
    for await (const bytes of (await fetch(`${gateway.url}/api/pull`, init)).body!) {
      text += Buffer.from(bytes).toString();
      upstream.destroy();
    }

    expect(chunksIn(text)).toEqual([{ step: 1 }, { error: expect.stringContaining('broke off') }]);
  });

  test.each([
    ['/api/signout', 404, /no route POST \/api\/signout/],
    ['/api/blobs/latest', 400, /digest must be/],
    ['/api/blobs/%zz', 400, /decode/],
  ])('is not sent %s', async (path, status, error) => {
    gateway.model.script();

    expect(await gateway.send(path, {})).toMatchObject({
      status,
      body: { error: expect.stringMatching(error) },
    });
    expect(gateway.model.requests).toEqual([]);
  });

  test("is guarded, with refusals in Ollama's shape", async () => {
    const keyless = await send(`${gateway.url}/api/tags`);
    const foreign = await gateway.send('/api/chat', {}, { headers: { origin: 'https://elsewhere.test' } });

    expect([keyless.status, keyless.body]).toEqual([401, { error: expect.stringContaining('API key') }]);
    expect(keyless.headers.get('www-authenticate')).toBe('Bearer');
    expect([foreign.status, foreign.body]).toEqual([403, { error: expect.any(String) }]);
  });
});

describe('a blob', () => {
  const gatewayTo = (url: string) =>
    startGateway({ inference_server: { base_url: url, provider: 'ollama' }, network: { max_body_mb: 1 } });

  test('reaches Ollama while it is still being sent, whatever its size', async () => {
    let received = 0;
    const ollama = await serveHttp((req, res) => {
      req.on('data', (bytes) => (received += bytes.length)).on('end', () => res.writeHead(201).end());
    });
    const upload = request((await gatewayTo(ollama.url)).url + BLOB, { method: 'POST' });

    upload.write(Buffer.alloc(2 ** 21));
    await until(() => received === 2 ** 21);
    const [response] = await once(upload.end(Buffer.alloc(5)), 'response');

    expect([response.statusCode, await readText(response), received]).toEqual([201, '', 2 ** 21 + 5]);
  });

  test('that cannot be delivered gets the reason', async () => {
    const gateway = await gatewayTo(`http://127.0.0.1:${await closedPort()}`);

    expect(await gateway.send(BLOB, Buffer.alloc(2 ** 22))).toMatchObject({
      status: 502,
      body: { error: expect.stringContaining('cannot be reached') },
    });
  });
});

describe('another server', () => {
  let gateway;

  beforeAll(async () => {
    gateway = await startGateway({ inference_server: { provider: 'openai' } });
    gateway.model.always({ raw: { data: [{ id: 'org/big' }, { id: 'small' }] } });
  });

  test("has its models listed and shown in Ollama's format", async () => {
    const { models } = (await gateway.send('/api/tags')).body;

    expect(models.map(({ name, model }) => [name, model])).toEqual([
      ['org/big', 'org/big'],
      ['small', 'small'],
    ]);
    expect(models[0].digest).not.toBe(models[1].digest);
    expect((await gateway.send('/api/show', { name: 'small' })).body.capabilities).toContain('tools');
    expect((await gateway.send('/api/show', { model: 'other' })).status).toBe(404);
    expect((await gateway.send('/api/ps')).body).toEqual({ models: [] });
    expect((await gateway.send('/api/version')).body.version).toMatch(/^\d+\.\d+\.\d+$/);
  });

  test.each(['/api/generate', '/api/pull', BLOB])('is not sent %s', async (path) => {
    gateway.model.script();

    expect(await gateway.send(path, {})).toMatchObject({
      status: 501,
      body: { error: expect.stringContaining('is not Ollama') },
    });
    expect(gateway.model.requests).toEqual([]);
  });
});

describe('whether the server is Ollama', () => {
  test('is asked once, and never for the /v1 door', async () => {
    const gateway = await startGateway();
    gateway.model.script({ text: 'One' }, NOT_FOUND, { text: 'Two' }, { text: 'Three' });
    await ask(gateway.openai, 'whole');
    await chat(gateway, {});
    await chat(gateway, {});

    const post = '/v1/chat/completions';
    expect(gateway.model.requests.map(({ url }) => url)).toEqual([post, '/api/version', post, post]);
  });

  test('is not decided while the server is down', async () => {
    const port = await closedPort();
    const base_url = `http://127.0.0.1:${port}/v1`;
    const gateway = await startGateway({ inference_server: { base_url, max_retries: 0 } });
    expect((await chat(gateway, {})).body.error).toContain('cannot be reached');

    const ollama = await startOllama(port);
    ollama.script({ text: 'One' }, { text: 'Two' });

    expect([(await chat(gateway, {})).content, (await chat(gateway, {})).content]).toEqual(['One', 'Two']);
    expect(ollama.state.versionRequests).toBe(1);
  });

  test.each([401, 429, 503])('is not decided by status %i', async (status) => {
    const gateway = await startGateway({ inference_server: { max_retries: 0 } });
    const version = { raw: { version: '0.99.1' } };
    gateway.model.script({ status, raw: { error: 'not now' } }, version, version);
    await gateway.send('/api/version');

    expect((await gateway.send('/api/version')).body).toEqual(version.raw);
  });
});

import request from 'supertest';
import { ask } from '../../support/chat.js';
import { echoSource } from '../../support/echo-source.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';

const KEY = 'gateway-key';
const auth = { api_keys: [{ key: 'second-key', name: 'second' }] };
let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({ api_key: KEY, security: { auth } });
});

test.each([
  ['post', '/v1/chat/completions'],
  ['get', '/v1/models'],
  ['post', '/v1/embeddings'],
  ['get', '/openapi.json'],
  ['get', '/tools'],
  ['post', '/tools/any'],
  ['get', '/mcp-server/sse'],
  ['post', '/mcp-server/sse/messages'],
  ['get', '/sse'],
  ['post', '/mcp'],
  ['delete', '/mcp'],
  ['get', '/mcp/tools'],
  ['post', '/mcp/tools/any/call'],
  ['get', '/docs/package.json'],
  ['get', '/no-such-route'],
])('%s %s is refused without the key and with a wrong one', async (method, path) => {
  const missing = await request(gateway.url)[method](path).expect(401).expect('www-authenticate', 'Bearer');
  const wrong = await request(gateway.url)[method](path).auth(`${KEY}x`, { type: 'bearer' }).expect(401);
  expect(missing.body.error).toMatchObject(
    path === '/mcp'
      ? { code: -32000, data: { code: 'invalid_api_key' } }
      : { code: 'invalid_api_key', type: 'authentication_error' },
  );
  expect(wrong.body.error.message).toContain("not one of this gateway's");
});

test.each(['/health', '/ready', '/docs', '/docs/start.js'])('%s needs no key', async (path) => {
  await request(gateway.url).get(path).expect(200);
});

test.each([KEY, 'second-key'])('%s is let in', async (key) => {
  await request(gateway.url).get('/tools').set('authorization', `bearer ${key}`).expect(200);
});

test('a key in the query counts at the MCP doors only', async () => {
  await request(gateway.url).get(`/mcp?key=${KEY}`).expect(405);
  await request(gateway.url).get(`/tools?key=${KEY}`).expect(401);
});

test('switching "auth" off drops its keys, but not "api_key"', async () => {
  const { url } = await startGateway({ api_key: KEY, security: { auth: { ...auth, enabled: false } } });
  await request(url).get('/tools').auth('second-key', { type: 'bearer' }).expect(401);
  await request(url).get('/tools').auth(KEY, { type: 'bearer' }).expect(200);
});

test.each([
  [undefined, undefined],
  ['model-key', 'Bearer model-key'],
])("with the model key %s, the caller's key and cookies are not sent on", async (api_key, expected) => {
  const { openai, send, model } = await startGateway({ api_key: KEY, inference_server: { api_key } });
  model.script({ text: 'Hi' }, { raw: { data: [] } });
  const headers = { cookie: `k=${KEY}`, 'x-api-key': KEY };

  await ask(openai, 'whole', {}, { headers });
  await send('/v1/models', undefined, { headers });

  expect(model.requests.map((sent) => sent.headers.authorization)).toEqual([expected, expected]);
  expect(JSON.stringify(model.requests)).not.toContain(KEY);
});

describe('strict auth', () => {
  let url: string;

  beforeAll(async () => {
    const config = { api_key: 'a:b', security: { auth: { strict: true } } };
    ({ url } = await startGateway(config, { sources: [echoSource('own', 'a', 'docs')] }));
  });

  test.each([
    '/',
    '/docs',
    '/docs/start.js',
    '/own/docs',
    '/openapi.json',
    '/own/openapi.json',
    '/.well-known/ai-plugin.json',
  ])('%s needs the key, as a token or a password', async (path) => {
    await request(url)
      .get(path)
      .expect(401)
      .expect('www-authenticate', /^Basic realm=/);
    await request(url).get(path).auth('anyone', 'wrong').expect(401);
    await request(url).get(path).auth('anyone', 'a:b').expect(200);
    await request(url).get(path).auth('a:b', { type: 'bearer' }).expect(200);
  });

  test.each([
    ['post', '/own/a'],
    ['post', '/own/docs'],
    ['post', '/tools/a'],
    ['get', '/sse'],
  ])('%s %s takes no password', async (method, path) => {
    await request(url)[method](path).auth('anyone', 'a:b').expect(401);
  });

  test.each(['/health', '/ready'])('%s still needs no key', async (path) => {
    await request(url).get(path).expect(200);
  });
});

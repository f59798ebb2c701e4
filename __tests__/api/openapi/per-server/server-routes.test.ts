import { Validator } from '@seriousme/openapi-schema-validator';
import request from 'supertest';
import { echoSource } from '../../../support/echo-source.js';
import { startGateway } from '../../../support/gateway.js';
import { fixtureServer } from '../../../support/servers.js';

const takesText = (name: string) => ({
  name,
  inputSchema: { type: 'object', properties: { text: { type: 'string' } } },
});
const warningsIn = (logs) => logs.filter(({ level }) => level === 'warn').map(({ message }) => message);

test.each(['/files', '/servers/files'])(
  'a real server has its document, page and tools below %s',
  async (base) => {
    const { send, logs } = await startGateway(
      { mcp_servers: { files: fixtureServer() } },
      { sources: [echoSource('other', 'echo', 'more')] },
    );
    const { body } = await send(`${base}/openapi.json`);

    expect(body.info).toEqual({ title: 'fixture', version: '1.0.0', description: 'fixture MCP Server' });
    expect(body.servers).toEqual([{ url: base }]);
    expect(body.paths['/more']).toBeUndefined();
    expect(body.paths['/crash_reading'].post).toMatchObject({
      operationId: 'tool_crash_reading_post',
      summary: 'Crash Reading',
    });
    expect(body.components.schemas.echo_form_model.required).toEqual(['text']);
    expect((await send(`${base}/echo`, { text: 'hi' })).body).toBe('hi');
    expect((await send(`${base}/docs`)).text).toContain('docs/start.js');
    expect((await send(`${base}/docs/start.js`)).text).toContain('SwaggerUIBundle');
    expect(warningsIn(logs)).toEqual([]);
  },
);

test.each(['v1.2', 'my server', 'org/repo', 'é?#%'])(
  'every path in the document of server "%s" calls its tool',
  async (server) => {
    const names = [
      'a-b',
      'a_b',
      'a.b',
      'a b',
      'a/b',
      '{x}?#%',
      '..',
      'a/../b',
      '/',
      '天气',
      '时间',
      'docs',
      '\ud800',
    ];
    const { send } = await startGateway(
      {},
      { sources: [echoSource('org', 'x'), echoSource(server, ...names.map(takesText))] },
    );
    const { body } = await send(`/${encodeURIComponent(server)}/openapi.json`);
    const called = [];
    for (const path of Object.keys(body.paths))
      called.push((await send(body.servers[0].url + path, {})).body);

    expect(called).toEqual(names.map((name) => ({ server, name, args: {} })));
    expect(new Set(Object.values(body.paths).map(({ post }) => post.operationId)).size).toBe(names.length);
    expect(Object.keys(body.components.schemas)).toHaveLength(names.length);
    expect(await new Validator().validate(body)).toEqual({ valid: true });
    expect((await send(`${body.servers[0].url}/docs`)).status).toBe(200);
  },
);

test.each([
  ['/own/nope', {}, 404, 'Server "own" has no tool "nope". Its tools: a.'],
  ['/own/b', {}, 404, 'has no tool "b"'],
  ['/nope/a', {}, 404, 'no route'],
  ['/nope/docs', undefined, 404, 'no route'],
  ['/nope/openapi.json', undefined, 404, 'no route'],
  ['/own/%E0%A4', {}, 400, 'percent-encoded'],
  ['/own/a', [], 422, 'JSON object'],
])('%s with %j is a %i that names the cause', async (path, body, status, cause) => {
  const { send } = await startGateway({}, { sources: [echoSource('own', 'a'), echoSource('other', 'b')] });
  expect(await send(path, body)).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
});

test('our own routes win, and the log says where the hidden ones are', async () => {
  const { send, logs } = await startGateway(
    {},
    { sources: [echoSource('v1', 'embeddings', 'free'), echoSource('chat', 'a')] },
  );

  expect(warningsIn(logs)).toEqual([
    expect.stringMatching(/hide POST \/v1\/embeddings of server "v1".*\/servers\/v1\//),
    expect.stringContaining('GET /chat/openapi.json, GET /chat/docs of server "chat"'),
  ]);
  expect((await send('/chat/docs')).headers.get('content-type')).toContain('json');
  expect((await send('/v1/free', {})).body.name).toBe('free');
  expect((await send('/servers/v1/embeddings', {})).body.name).toBe('embeddings');
});

test('a path prefix moves the short routes and leaves the others', async () => {
  const { send } = await startGateway(
    { network: { path_prefix: '/api/tools/' } },
    { sources: [echoSource('own', 'a')] },
  );
  expect((await send('/api/tools/own/openapi.json')).body.servers).toEqual([{ url: '/api/tools/own' }]);
  for (const path of ['/api/tools/own/a', '/servers/own/a', '/tools/a'])
    expect((await send(path, {})).body.name).toBe('a');
  expect((await send('/own/a', {})).status).toBe(404);
});

test('the root server has the root document, which leads around our own routes', async () => {
  const { send, logs } = await startGateway(
    { openapi: { root_server: 'own', title: 'Mine' } },
    { sources: [echoSource('own', 'a', 'chat'), echoSource('other', 'b')] },
  );
  const { info, paths } = (await send('/openapi.json')).body;

  expect(info).toMatchObject({ title: 'Mine', description: 'own MCP Server' });
  expect(Object.keys(paths)).toEqual(['/a', '/servers/own/chat']);
  expect(paths['/a'].post).not.toHaveProperty('requestBody');
  expect((await send('/a', '')).body.name).toBe('a');
  expect((await send('/b', {})).status).toBe(404);
  expect((await send('/chat/completions', {})).body.detail).toContain('must end in /v1');
  expect(warningsIn(logs)).toEqual([expect.stringContaining('POST /chat of server "own"')]);
});

test('a root server that does not exist stops start-up', async () => {
  await expect(
    startGateway({ openapi: { root_server: 'nope' } }, { sources: [echoSource('own')] }),
  ).rejects.toThrow(/root_server.*"nope".*own/);
});

test.each([
  ['post', '/own/a'],
  ['post', '/servers/own/a'],
  ['post', '/unknown/a'],
  ['get', '/own/openapi.json'],
])('%s %s is 401 without a key and 403 with a wrong one', async (method, path) => {
  const { url } = await startGateway({ api_key: 'k' }, { sources: [echoSource('own', 'a')] });
  await request(url)[method](path).expect(401).expect('www-authenticate', 'Bearer');
  await request(url)[method](path).auth('user', 'k').expect(401);
  await request(url)[method](path).auth('wrong', { type: 'bearer' }).expect(403);
});

test("a server's page needs no key, and does not tell whether the server exists", async () => {
  const { url } = await startGateway({ api_key: 'k' }, { sources: [echoSource('own', 'a')] });
  const { text } = await request(url).get('/own/docs').expect(200);
  await request(url).get('/unknown/docs').expect(200, text);
  await request(url).get('/own/docs/').expect(302).expect('location', '../docs');
});

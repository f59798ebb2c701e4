import { createHash } from 'node:crypto';
import { toFile } from 'openai';
import { ask, MODES, toolNames, user } from '../../support/chat.js';
import { openAiClient, startGateway, type TestGateway } from '../../support/gateway.js';
import { connectMcp } from '../../support/mcp-clients.js';
import { repeatResults } from '../../support/scripted-model.js';
import { everythingServer, fixtureServer } from '../../support/servers.js';

let gateway: TestGateway;

beforeAll(async () => {
  const api_keys = [
    {
      name: 'interns',
      key_sha256: createHash('sha256').update('intern-key').digest('hex'),
      tools: ['own__echo', 'registry__search_*'],
      models: ['script*'],
    },
    { name: 'reader', key: 'reader-key', tools: ['all__get-sum'] },
    { name: 'hasty', key: 'hasty-key', requests_per_minute: 3 },
  ];
  gateway = await startGateway({
    registry: {},
    mcp_servers: { own: fixtureServer(), all: everythingServer() },
    api_key: 'admin-key',
    security: { auth: { api_keys } },
  });
});

const as =
  (key: string) =>
  (path: string, body?: unknown, init = {}) =>
    gateway.send(path, body, { ...init, headers: { authorization: `Bearer ${key}` } });
const intern = as('intern-key');
const ALLOWED = ['search_gadgets', 'own__echo'];

describe('a key with "tools"', () => {
  test.each([
    '/tools',
    '/openapi.json',
    '/mcp/tools',
    '/mcp/prompts',
    '/mcp/resources',
    '/own/openapi.json',
    '/servers/own/openapi.json',
    '/health',
  ])('sees no other tool or server at %s', async (path) => {
    const { status, text } = await intern(path);
    expect(status).toBe(200);
    expect(text).not.toMatch(/"all"|all__|get-sum|crash|compile_circuit|demo:/);
  });

  test.each([
    ['/tools/get-sum'],
    ['/tools/own__count'],
    ['/own/count'],
    ['/servers/all/get-sum'],
    ['/mcp/tools/get-sum/call'],
    ['/mcp/prompts/simple-prompt'],
    ['/compile'],
    ['/ingest'],
    ['/gadgets/bell-pair/1.0.0/changes'],
  ])('cannot call %s', async (path) => {
    expect((await intern(path, { qasm: 'qubit q;' })).status).toBe(404);
  });

  test('can use what it was given, over REST too', async () => {
    expect((await intern('/tools/own__echo', { text: 'hi' })).body).toBe('hi');
    expect((await intern('/gadgets?q=ghz')).body[0].name).toBe('ghz-state');
    expect(gateway.logs).toContainEqual(
      expect.objectContaining({ message: 'Tool call', caller: 'interns', tool: 'echo' }),
    );
  });

  test.each(['/mcp', '/mcp-server/sse'])('lists and calls only its own at %s', async (path) => {
    const client = await connectMcp(`${gateway.url}${path}?key=intern-key`, 'SDK 2.x, negotiating');
    expect((await client.list()).map(({ name }) => name)).toEqual(ALLOWED);
    await expect(client.call('all__get-sum', { a: 1, b: 2 })).rejects.toThrow(
      `Available tools: ${ALLOWED.join(', ')}.`,
    );
  });

  test.each(MODES)(
    'is offered only its own in a %s chat, whatever the header or the model says',
    async (mode) => {
      gateway.model.script({ calls: [{ name: 'all__get-sum', args: { a: 1, b: 2 } }] }, repeatResults);
      const { text } = await ask(
        openAiClient(gateway.url, 'intern-key'),
        mode,
        {},
        { headers: { 'X-Toolspan-Tools': '*' } },
      );
      expect(toolNames(gateway.model.bodies[0])).toEqual(ALLOWED);
      expect(text).toContain('There is no tool "all__get-sum"');
    },
  );

  test("gets a server's prompts and resources with any one of its tools", async () => {
    const reader = as('reader-key');
    expect((await reader('/mcp/prompts/simple-prompt', {})).status).toBe(200);
    expect(Object.keys((await reader('/mcp/resources')).body)).toEqual(['all']);
  });

  test("is told a server's state, but not its stderr", async () => {
    expect((await as('reader-key')('/health')).body.servers).toEqual({
      all: { state: 'connected', transport: 'stdio', tools: 1 },
    });
    expect((await gateway.send('/health')).body.servers.all.stderr).not.toEqual([]);
  });
});

describe('a key with "models"', () => {
  const messages = [user('Hi')];

  test.each([
    ['/v1/chat/completions', { model: 'large', messages }],
    ['/v1/chat/completions', { messages }],
    ['/v1/chat/completions', { model: 'scripted', Model: 'large', messages }],
    ['/v1/chat/completions', { model: 'scripted', models: ['large'], messages }],
    ['/v1/embeddings', { model: 'large', input: 'x' }],
    ['/v1/responses', []],
    ['/chat', { model: 'large', message: 'Hi' }],
    ['/api/chat', { model: 'large', messages }],
    ['/api/chat', { model: 'scripted', MODEL: 'large', messages }],
    ['/api/chat', { model: 'large' }],
    ['/api/generate', { model: 'large' }],
    ['/api/show', { name: 'large' }],
  ])('is refused at %s for %j', async (path, body) => {
    gateway.model.script();
    expect(await intern(path, body)).toMatchObject({
      status: 403,
      text: expect.stringContaining('This key may'),
    });
    expect(gateway.model.requests).toEqual([]);
  });

  test('sees only its own in the lists', async () => {
    gateway.model.always(({ url }) =>
      url === '/v1/models'
        ? { raw: { data: [{ id: 'large' }, { id: 'scripted' }] } }
        : { status: 404, raw: {} },
    );
    expect((await intern('/v1/models')).body.data).toEqual([{ id: 'scripted' }]);
    expect((await intern('/v1/models/large')).status).toBe(404);
    expect((await intern('/api/tags')).body.models).toMatchObject([{ name: 'scripted' }]);
  });

  test('cannot name a second model in a relayed body or form', async () => {
    gateway.model.script({ raw: {} }, { raw: { text: 'heard' } });
    await intern('/v1/embeddings', '{"model": "large", "model": "scripted"}');
    expect(gateway.model.requests[0].bytes.toString()).toBe('{"model":"scripted"}');

    const { audio } = openAiClient(gateway.url, 'intern-key');
    const file = await toFile(Buffer.from('x'), 'a.mp3');
    await expect(
      audio.transcriptions.create({ file, model: 'scripted', Model: 'large' }),
    ).rejects.toMatchObject({ status: 403 });
    expect((await audio.transcriptions.create({ file, model: 'scripted' })).text).toBe('heard');
  });
});

test('a key over its rate gets 429 with Retry-After, and other keys do not', async () => {
  const responses = await Promise.all(Array.from({ length: 5 }, () => as('hasty-key')('/tools')));
  expect(responses.map(({ status }) => status).sort()).toEqual([200, 200, 200, 429, 429]);
  const wait = Number(responses.find(({ status }) => status === 429)!.headers.get('retry-after'));
  expect(wait > 0 && wait <= 60).toBe(true);
  expect((await intern('/tools')).status).toBe(200);
});

test("a key's hash is not a key", async () => {
  expect((await as(createHash('sha256').update('intern-key').digest('hex'))('/tools')).status).toBe(401);
});

test.each([
  [[{ name: 'empty' }], /either "key" or "key_sha256"/],
  [[{ key: 'same-key', tools: [] }, { key: 'same-key' }], /are the same/],
  [[{ key: 'some-key', tool: [] }], /Did you mean "tools"/],
])('the keys %j stop start-up', async (api_keys, message) => {
  await expect(startGateway({ security: { auth: { api_keys } } })).rejects.toThrow(message);
});

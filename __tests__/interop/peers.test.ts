import { join } from 'node:path';
import { serveToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { eventsIn, send } from '../support/http.js';
import { servePeer } from '../support/peers.js';
import { installMcpBridge, installMcpo } from '../support/python-peers.js';
import { chunk, sse, startModel, type ScriptedModel } from '../support/scripted-model.js';
import { everythingServer, filesystemServer, fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const START_MS = 120_000;
const KEY = 'sesame-1234';
const bearer = (key: string) => ({ authorization: `Bearer ${key}` });
const basic = (key: string) => ({ authorization: `Basic ${btoa(`anyone:${key}`)}` });
const text = (value: string) => ({ type: 'text', text: value });

let mcpo: Awaited<ReturnType<typeof installMcpo>>;
let mcpBridge: Awaited<ReturnType<typeof installMcpBridge>>;
/** The peer's, then Toolspan's. */
let urls: string[];

beforeAll(async () => {
  mcpo = await installMcpo();
  mcpBridge = await installMcpBridge();
}, 600_000);

async function startBoth(peer, args: string[], options = {}) {
  const runs = await Promise.all([
    servePeer(peer, args, options),
    serveToolspan(args, { ...options, timeoutMs: START_MS }),
  ]);
  urls = runs.map(({ url }) => url);
}

/** Sends one request to each, expects the same status and the same `part` of the body, and returns those. */
async function same(
  path: string,
  body?: unknown,
  { part = (reply) => reply, headers = bearer(KEY) as object } = {},
) {
  const replies = [];
  for (const url of urls) {
    const reply = await send(url + path, body, {
      headers: { ...headers },
      signal: AbortSignal.timeout(20_000),
    });
    replies.push({ status: reply.status, body: part(reply.body) });
  }
  expect(replies[1]).toEqual(replies[0]);
  return replies[0];
}

const statusOf = async (path: string, body?: unknown, headers?: object) =>
  (await same(path, body, { part: () => null, headers })).status;

/** What a client of an OpenAPI tool server goes by. */
function outline({ openapi, info, paths, components }) {
  const operations = Object.entries(paths).map(([path, { post }]) => {
    const reference = post.requestBody?.content['application/json'].schema.$ref;
    const { properties = {}, required = [] } = components?.schemas?.[reference?.split('/').at(-1)] ?? {};
    const { operationId, summary, description = '' } = post;
    return {
      path: decodeURI(path),
      operationId,
      summary,
      description,
      reference,
      required,
      names: Object.keys(properties),
    };
  });
  return { openapi, info, operations };
}

describe('beside mcpo, on one config file', () => {
  let files: string;

  beforeAll(async () => {
    files = tempFolder({ 'a.txt': 'Grüße' });
    const size = { type: 'integer', default: 7 };
    const properties = { size, flag: { type: 'boolean' }, inner: { type: 'object', properties: { size } } };
    const inputSchema = { type: 'object', properties, additionalProperties: false };
    const tools = ['v2.getURL', 'two words', 'a/b'].map((name) => ({ name, inputSchema }));
    const mcpServers = {
      everything: { ...everythingServer(), disabledTools: ['get-env'] },
      files: filesystemServer(files),
      fixture: fixtureServer(),
      'odd.names': fixtureServer(join(tempFolder({ tools }), 'tools')),
    };
    const cwd = tempFolder({ 'config.json': { mcpServers } });
    await startBoth(mcpo, ['--config', 'config.json', '--api-key', KEY], { cwd });
  }, START_MS);

  test.each(['files', 'fixture', 'odd.names'])(
    'the document of %s has the same head and operations',
    async (server) => {
      const { body } = await same(`/${server}/openapi.json`, undefined, {
        part: (document) => ({ ...outline(document), servers: document.servers }),
      });
      expect(body.operations.length).toBeGreaterThan(2);
    },
  );

  // That server lists more tools to a client that can answer its questions, as Toolspan can.
  test("the document of the everything server has all of mcpo's operations, and its instructions", async () => {
    const [theirs, ours] = await Promise.all(
      urls.map(async (url) =>
        outline((await send(`${url}/everything/openapi.json`, undefined, { headers: bearer(KEY) })).body),
      ),
    );
    expect(theirs.operations.length).toBeGreaterThan(9);
    expect(ours).toEqual({ ...theirs, operations: expect.arrayContaining(theirs.operations) });
  });

  test.each([
    ['/everything/get-sum', { a: 2, b: 40 }],
    ['/everything/get-sum', { a: '2', b: '0.5' }],
    ['/everything/echo', { message: 'é "x"' }],
    ['/everything/get-tiny-image', ''],
    ['/everything/get-structured-content', { location: 'Chicago' }],
    ['/fixture/echo', { text: '{"a":[1,null]}' }],
    ['/fixture/give', { result: { content: [] } }],
    ['/fixture/give', { result: { content: [text('1'), text('a')] } }],
    ['/odd.names/v2.getURL', {}],
    ['/odd.names/two words', { inner: {}, unknown: 1 }],
    ['/odd.names/a/b', { size: '3', flag: 'true' }],
  ])('%s with %j gives the same result', async (path, args) => {
    expect((await same(path, args)).status).toBe(200);
  });

  test('a file is read alike, and a failure is a 500 with a message at both', async () => {
    expect((await same('/files/read_text_file', { path: join(files, 'a.txt') })).body).toBe('Grüße');
    const failed = await same(
      '/files/read_text_file',
      { path: join(files, 'none') },
      { part: ({ detail }) => typeof detail.message },
    );
    expect(failed).toEqual({ status: 500, body: 'string' });
  });

  test.each([[{ a: 1 }], [{ a: 1, b: 'x' }]])(
    'the arguments %j are a 422 that points to the same one',
    async (args) => {
      const part = ({ detail }) => detail.map(({ loc }) => loc);
      expect(await same('/everything/get-sum', args, { part })).toEqual({
        status: 422,
        body: [['body', 'b']],
      });
    },
  );

  test.each([
    [-32600, 400],
    [-32601, 404],
    [-32602, 422],
    [-32603, 500],
  ])('the JSON-RPC error %i is a %i with its data', async (code, status) => {
    const part = ({ detail }) => [detail.message.includes('Nope'), detail.data];
    expect(await same('/fixture/reject', { error: { code, message: 'Nope', data: [1] } }, { part })).toEqual({
      status,
      body: [true, [1]],
    });
  });

  test.each(['/everything/get-env', '/everything/nope', '/nope/echo'])('%s is a 404', async (path) => {
    expect(await statusOf(path, {})).toBe(404);
  });

  test('a call is 401 without the key and 403 with a wrong one, and the page needs none', async () => {
    expect(await statusOf('/fixture/echo', { text: 'a' }, {})).toBe(401);
    expect(await statusOf('/fixture/echo', { text: 'a' }, bearer('wrong'))).toBe(403);
    expect(await statusOf('/fixture/docs', undefined, {})).toBe(200);
  });
});

describe('beside mcpo, with one command and strict auth', () => {
  beforeAll(async () => {
    const { command, args } = fixtureServer();
    await startBoth(mcpo, ['--api-key', KEY, '--strict-auth', '--', command, ...args]);
  }, START_MS);

  test('the root has the same document and tools', async () => {
    expect((await same('/openapi.json', undefined, { part: outline })).body.info.title).toBe('fixture');
    expect(await same('/echo', { text: 'hi' })).toEqual({ status: 200, body: 'hi' });
  });

  test.each(['/docs', '/openapi.json'])('%s takes the key as a token or a password', async (path) => {
    expect(await statusOf(path, undefined, {})).toBe(401);
    expect(await statusOf(path, undefined, bearer('wrong'))).toBe(403);
    expect(await statusOf(path, undefined, basic(KEY))).toBe(200);
  });

  test('a call takes no password', async () => {
    expect(await statusOf('/echo', { text: 'hi' }, basic(KEY))).toBe(401);
  });
});

describe('beside mcpo, with a path prefix and a root path', () => {
  beforeAll(async () => {
    const cwd = tempFolder({ 'config.json': { mcpServers: { fixture: fixtureServer() } } });
    await startBoth(mcpo, ['--config', 'config.json', '--path-prefix', '/api/', '--root-path', '/proxy'], {
      cwd,
    });
  }, START_MS);

  test('the document names the same base, and a call there works', async () => {
    const { body } = await same('/proxy/api/fixture/openapi.json', undefined, {
      part: ({ servers }) => servers,
    });
    expect(body).toEqual([{ url: '/proxy/api/fixture' }]);
    expect(await same('/proxy/api/fixture/echo', { text: 'hi' })).toEqual({ status: 200, body: 'hi' });
    expect(await statusOf('/proxy/fixture/echo', { text: 'hi' })).toBe(404);
  });
});

async function startBesideBridge(mcp_servers: object) {
  const model = await startModel();
  const config = {
    inference_server: { base_url: model.url, api_key: 'model-key' },
    mcp_servers,
    network: { host: '127.0.0.1' },
    logging: { log_level: 'INFO' },
  };
  await startBoth(mcpBridge, [], { cwd: tempFolder({ 'config.json': config }) });
  for (const server of Object.keys(mcp_servers))
    await until(async () => (await send(`${urls[0]}/mcp/servers/${server}/status`)).body.online);
  return model;
}

describe('beside MCP-Bridge, on one config file', () => {
  /** MCP-Bridge writes `null` for every field that is unset. */
  const withoutNulls = (body) => JSON.parse(JSON.stringify(body, (_key, value) => value ?? undefined));
  const namesIn = (page, kind: string) => ({
    names: page[kind].map(({ name }) => name),
    nextCursor: page.nextCursor,
  });

  beforeAll(() => startBesideBridge({ fixture: fixtureServer(), everything: everythingServer() }), START_MS);

  test('health and status are the same', async () => {
    const part = ({ status, unhealthy_events }) => ({ status, unhealthy_events });
    expect((await same('/health', undefined, { part })).body).toEqual({ status: 'ok', unhealthy_events: [] });
    expect((await same('/mcp/servers/everything/status')).body.online).toBe(true);
  });

  test('the same tools are listed', async () => {
    const part = ({ tools, nextCursor }) => ({ tools, nextCursor });
    expect((await same('/mcp/servers/fixture/tools', undefined, { part })).body.tools).not.toEqual([]);
    const all = await same('/mcp/tools', undefined, {
      part: (body) => [
        Object.keys(body),
        part(body.fixture),
        body.everything.tools.find(({ name }) => name === 'get-sum'),
      ],
    });
    expect(all.body[2].inputSchema.required).toEqual(['a', 'b']);
  });

  test.each(['prompts', 'resources'])('the same %s are listed', async (kind) => {
    const all = await same(`/mcp/${kind}`, undefined, {
      part: (body) => Object.entries(body).map(([server, page]) => [server, namesIn(page, kind)]),
    });
    const one = await same(`/mcp/servers/everything/${kind}`, undefined, { part: withoutNulls });
    expect([all.status, one.body[kind].length > 0]).toEqual([200, true]);
  });

  test.each([
    ['/mcp/tools/get-sum/call', { a: 2, b: 40 }],
    ['/mcp/tools/get-tiny-image/call', ''],
    ['/mcp/tools/get-structured-content/call', { location: 'Chicago' }],
    ['/mcp/tools/give/call', { result: { content: [text('No')], isError: true } }],
    ['/mcp/prompts/simple-prompt', ''],
    ['/mcp/prompts/args-prompt', { city: 'Oslo' }],
  ])('%s with %j gives the same result', async (path, args) => {
    expect((await same(path, args, { part: withoutNulls })).status).toBe(200);
  });

  test('a name that two servers share goes to the first', async () => {
    const { body } = await same('/mcp/tools/echo/call', { text: 'first' }, { part: withoutNulls });
    expect(body).toEqual({ content: [text('first')], isError: false });
  });

  test.each([
    ['/mcp/tools/get-sum/call', { a: 1 }],
    ['/mcp/tools/reject/call', { error: { code: -32603, message: 'Nope' } }],
  ])('%s with %j is a 200 with isError', async (path, args) => {
    expect(await same(path, args, { part: ({ isError }) => isError })).toEqual({ status: 200, body: true });
  });

  test.each([
    ['/mcp/tools/nope/call', {}, 404],
    ['/mcp/prompts/nope', {}, 404],
    ['/mcp/prompts/args-prompt', {}, 404],
    ['/mcp/tools/get-sum/call', [], 422],
  ])('%s with %j is a %i', async (path, args, status) => {
    expect(await statusOf(path, args)).toBe(status);
  });
});

// With a shared name, MCP-Bridge offers the model both tools under it, which the model server refuses.
describe('beside MCP-Bridge, with one server', () => {
  let model: ScriptedModel;

  beforeAll(async () => {
    model = await startBesideBridge({ everything: everythingServer() });
  }, START_MS);

  test.each([false, true])('a chat runs the tool and gives the same answer; streamed: %s', async (stream) => {
    const sum = { name: 'get-sum', arguments: '{"a":2,"b":40}' };
    const delta = {
      role: 'assistant',
      tool_calls: [{ index: 0, id: 'call_1', type: 'function', function: sum }],
    };
    // MCP-Bridge takes a streamed call's id from the SSE event's, and the model server refuses an empty one.
    const call = stream
      ? { raw: `id: call_1\n${sse(chunk(delta), chunk({}, 'tool_calls'), '[DONE]')}` }
      : { calls: [{ name: sum.name, args: sum.arguments }] };
    // MCP-Bridge sends a result as a list of parts, and Toolspan as their text.
    const repeat = ({ body }) => ({
      text: [body.messages.at(-1).content]
        .flat()
        .map((part) => part.text ?? part)
        .join(''),
    });
    model.script(call, repeat, call, repeat);
    const part = (body) => {
      const choices = (stream ? eventsIn(body) : [body]).flatMap((event) => event.choices ?? []);
      const messages = choices.map(({ delta, message }) => delta ?? message);
      return {
        content: messages.map(({ content }) => content ?? '').join(''),
        calls: messages.flatMap(({ tool_calls }) => tool_calls ?? []),
        finish: choices.flatMap(({ finish_reason }) => finish_reason ?? []),
      };
    };

    const request = { model: 'scripted', stream, messages: [{ role: 'user', content: 'Add.' }] };
    const { body } = await same('/v1/chat/completions', request, { part });

    expect(body).toEqual({ content: 'The sum of 2 and 40 is 42.', calls: [], finish: ['stop'] });
    expect(model.requests.map(({ headers }) => headers.authorization)).toEqual(
      Array(4).fill('Bearer model-key'),
    );
  });
});

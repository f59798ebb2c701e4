import { join } from 'node:path';
import { tempFolder } from '../../support/files.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { everythingServer, fixtureServer } from '../../support/servers.js';
import { until } from '../../support/until.js';

let send: TestGateway['send'];

beforeAll(async () => {
  ({ send } = await startGateway({
    mcp_servers: { everything: everythingServer(), fixture: fixtureServer() },
  }));
});

const text = (value) => ({ type: 'text', text: value });

describe('the list', () => {
  test('GET /tools has the same tools as the document, with their servers and schemas', async () => {
    const { tools } = (await send('/tools')).body;
    const { paths } = (await send('/openapi.json')).body;
    expect(Object.keys(paths)).toEqual(tools.map(({ name }) => `/tools/${name}`));
    expect(tools.find(({ name }) => name === 'get-sum')).toMatchObject({
      server: 'everything',
      qualified_name: 'everything__get-sum',
      inputSchema: { required: ['a', 'b'] },
    });
  });

  test('the document follows a change of tools', async () => {
    await send('/tools/add_tool', { name: 'fresh' });
    const { post } = await until(async () => (await send('/openapi.json')).body.paths['/tools/fresh']);
    expect(post).toMatchObject({ operationId: 'fresh', tags: ['fixture'] });
  });
});

describe('a result', () => {
  test.each([
    ['get-sum', { a: 2, b: 40 }, 'The sum of 2 and 40 is 42.'],
    ['everything__echo', { message: 'é "x"' }, 'Echo: é "x"'],
    [
      'get-structured-content',
      { location: 'Chicago' },
      expect.objectContaining({ humidity: expect.any(Number) }),
    ],
    [
      'get-tiny-image',
      '',
      [expect.any(String), expect.stringMatching(/^data:image\/png;base64,iVBOR/), expect.any(String)],
    ],
    [
      'get-resource-links',
      { count: 1 },
      [expect.any(String), expect.objectContaining({ uri: expect.any(String) })],
    ],
  ])('of the real tool %s has the form that mcpo gives it', async (name, args, body) => {
    const response = await send(`/tools/${name}`, args);
    expect([response.status, response.body]).toEqual([200, body]);
  });

  test.each([
    [{ content: [] }, '[]'],
    [{ content: [text('')] }, '""'],
    [{ content: [text('{"id":12345678901234567890}')] }, '{"id":12345678901234567890}'],
    [{ content: [text('1'), text('a')] }, '[1,"a"]'],
    [{ content: [], structuredContent: { a: 1 } }, '{"a":1}'],
    [{ content: [{ type: 'resource', resource: { uri: 'a:b', text: 'in' } }] }, '"in"'],
    [{ content: [{ type: 'audio', mimeType: 'audio/wav', data: 'AAAA' }] }, '"data:audio/wav;base64,AAAA"'],
  ])('%j is sent as %s', async (result, expected) => {
    expect(await send('/tools/give', { result })).toMatchObject({ status: 200, text: expected });
  });
});

describe('an error', () => {
  test("of the tool's own is a 500 with its text", async () => {
    const { status, body } = await send('/tools/give', { result: { content: [text('No')], isError: true } });
    expect([status, body]).toEqual([500, { detail: { message: 'No' } }]);
  });

  test.each([
    [-32700, 400],
    [-32600, 400],
    [-32601, 404],
    [-32602, 422],
    [-32603, 500],
  ])('with the JSON-RPC code %i is a %i', async (code, status) => {
    expect(await send('/tools/reject', { error: { code, message: 'Nope', data: [1] } })).toMatchObject({
      status,
      body: { detail: { message: expect.stringContaining('Nope'), data: [1] } },
    });
  });

  test.each([
    ['get-sum', { a: 1 }, 422, [{ loc: ['body', 'b'], msg: 'b is required', type: 'required' }]],
    ['get-sum', [], 422, expect.stringContaining('JSON object')],
    ['get-sum', '{', 400, expect.stringContaining('not valid JSON')],
    ['missing', {}, 404, expect.stringMatching(/no tool "missing".*get-sum/)],
    ['echo', {}, 404, expect.stringContaining('everything__echo, fixture__echo')],
  ])('for %s with %j is a %i that names the cause', async (name, args, status, detail) => {
    expect(await send(`/tools/${name}`, args)).toMatchObject({ status, body: { detail } });
  });

  test.each([
    ['meet', { lines: 2 }, 0.05, 504],
    ['crash', { times: 1 }, 20, 502],
  ])('from %s, which gives no result, is a gateway error', async (name, args, timeout, status) => {
    const own = await startGateway({ mcp_servers: { fixture: fixtureServer() }, tools: { timeout } });
    expect(await own.send(`/tools/${name}`, { ...args, file: join(tempFolder(), 'runs') })).toMatchObject({
      status,
      body: { detail: { message: expect.any(String) } },
    });
  });
});

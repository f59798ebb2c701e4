import { echoSource } from '../../support/echo-source.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { everythingServer, fixtureServer } from '../../support/servers.js';

let send: TestGateway['send'];

const withPrompt = (server: string) => ({
  ...echoSource(server, 'shared/tool'),
  prompts: [{ name: 'shared/prompt' }],
  getPrompt: async (_name, args) => ({ messages: [], description: `${server} ${JSON.stringify(args)}` }),
});

beforeAll(async () => {
  const mcp_servers = {
    fixture: fixtureServer(),
    everything: everythingServer(),
    missing: { command: 'toolspan-no-such-command' },
    off: { ...fixtureServer(), enabled: false },
  };
  ({ send } = await startGateway(
    { mcp_servers },
    { sources: [withPrompt('z/first'), withPrompt('second')] },
  ));
});

test.each([
  ['tools', { name: 'echo' }],
  ['prompts', { name: 'simple-prompt', arguments: null }],
  ['resources', { uri: expect.stringContaining('://') }],
])('%s are listed by server, and one that is down costs the others nothing', async (kind, item) => {
  const { body } = await send(`/mcp/${kind}`);
  expect(Object.keys(body)).toEqual(['z/first', 'second', 'fixture', 'everything', 'missing', 'off']);
  expect(body.missing).toEqual({ [kind]: [], nextCursor: null });
  expect(body.everything[kind]).toContainEqual(expect.objectContaining(item));
  expect((await send(`/mcp/servers/everything/${kind}`)).body).toEqual(body.everything);
});

test.each([
  ['z/first', true, true],
  ['missing', false, true],
  ['off', false, false],
])('server %s is online: %s, enabled: %s', async (name, online, enabled) => {
  expect((await send(`/mcp/servers/${name}/status`)).body).toEqual({ name, online, enabled });
});

test.each([
  ['echo', { text: 'first' }, 'first', false],
  ['everything__echo', { message: 'other' }, 'Echo: other', false],
  ['shared/tool', '', 'z/first', false],
  ['get-sum', { a: 1 }, '"b" is required', true],
  ['reject', { error: { code: -32603, message: 'Nope' } }, 'Nope', true],
])('a call to %s with %j is a 200 with the result', async (name, args, text, isError) => {
  expect(await send(`/mcp/tools/${name}/call`, args)).toMatchObject({
    status: 200,
    body: { content: [{ text: expect.stringContaining(text) }], isError },
  });
});

test('a prompt is filled in with text, by the first server that has it', async () => {
  expect((await send('/mcp/prompts/args-prompt', { city: 'Oslo' })).text).toContain('Oslo');
  expect((await send('/mcp/prompts/shared/prompt', { n: 1, none: null })).body.description).toBe(
    'z/first {"n":"1"}',
  );
});

test.each([
  ['/mcp/tools/nope/call', {}, 404, 'no tool "nope"'],
  ['/mcp/tools/echo/call', [], 422, 'JSON object'],
  ['/mcp/prompts/nope', {}, 404, 'no prompt "nope"'],
  ['/mcp/prompts/args-prompt', {}, 404, 'city'],
  ['/mcp/servers/constructor/tools', undefined, 404, 'no server "constructor"'],
  ['/mcp/servers/nope/status', undefined, 404, 'fixture, everything'],
])('%s with %j is a %i that names the cause', async (path, body, status, cause) => {
  expect(await send(path, body)).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
});

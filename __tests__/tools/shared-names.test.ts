import { startGateway } from '../support/gateway.js';
import { relayClient } from '../support/relay-client.js';
import { fixtureServer } from '../support/servers.js';
import { toolNames } from '../support/upstreams.js';
import type { ToolSource } from '../../src/index.js';

const source = (name: string, uriTemplate: string): ToolSource => ({
  name,
  tools: [{ name: 'who', inputSchema: { type: 'object' } }],
  prompts: [{ name: 'greet' }, { name: `only ${name}` }],
  resources: [
    { name: 'shared', uri: 'note://shared' },
    { name: 'own', uri: `${name}://own` },
  ],
  templates: [{ name: 'any', uriTemplate }],
  start: async () => undefined,
  status: () => ({ state: 'connected' }),
  call: async () => ({ content: [{ type: 'text', text: name }] }),
  getPrompt: async (prompt) => ({ description: `${prompt} of ${name}`, messages: [] }),
  readResource: async (uri) => ({ contents: [{ uri, text: name }] }),
  close: async () => undefined,
});

async function connect(tools = {}) {
  const { url } = await startGateway(
    { tools },
    { sources: [source('a', 'note://{id}'), source('b', 'note://drafts/{id}')] },
  );
  const { client, call } = await relayClient(`${url}/mcp`);
  const readerOf = async (uri: string) => (await client.readResource({ uri })).contents[0].text;
  const promptNames = (await client.listPrompts()).prompts.map(({ name }) => name);
  return { client, call, readerOf, promptNames };
}

test('a shared prompt name is qualified, and the bare name is an error that lists the choices', async () => {
  const { client, promptNames } = await connect();

  expect(promptNames).toEqual(['a__greet', 'only a', 'b__greet', 'only b']);
  expect((await client.getPrompt({ name: 'b__greet' })).description).toBe('greet of b');
  await expect(client.getPrompt({ name: 'greet' })).rejects.toThrow('a__greet, b__greet');
});

test('a URI goes to the first that lists it, the closest template, or the only server of its scheme', async () => {
  const { client, readerOf } = await connect();

  expect((await client.listResources()).resources.map(({ uri }) => uri)).toEqual([
    'note://shared',
    'a://own',
    'b://own',
  ]);
  expect(
    await Promise.all(['note://shared', 'note://7', 'note://drafts/7', 'b://unlisted'].map(readerOf)),
  ).toEqual(['a', 'a', 'b', 'b']);
  await expect(readerOf('other://x')).rejects.toThrow('No server lists the resource "other://x"');
});

test('the default server gets what is shared', async () => {
  const { call, readerOf, promptNames } = await connect({ default_server: 'b' });

  expect([await call('who'), await call('a__who'), await readerOf('note://shared')]).toEqual(['b', 'a', 'b']);
  expect(promptNames).toEqual(['a__greet', 'only a', 'greet', 'only b']);
});

test('a tool that is filtered out has no name, and so shares none', async () => {
  const gateway = await startGateway({
    mcp_servers: {
      a: { ...fixtureServer(), include_tools: ['echo', 'count'], exclude_tools: ['count'] },
      b: { ...fixtureServer(), include_tools: ['count'] },
    },
  });

  expect(await toolNames(gateway)).toEqual(['echo', 'count']);
  expect((await gateway.send('/tools/a__count', {})).status).toBe(404);
});

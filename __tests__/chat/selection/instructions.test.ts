import { join } from 'node:path';
import { parseConfig } from '../../../src/config/parse-config.js';
import { ask, clientTool, user } from '../../support/chat.js';
import { echoSource } from '../../support/echo-source.js';
import { tempFolder } from '../../support/files.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { chat, startOllamaGateway } from '../../support/scripted-ollama.js';
import { fixtureServer } from '../../support/servers.js';

const OK = { text: 'ok' };
const HOUSE = '# Instructions for the tools of server "house"\n\nWipe your feet.';
const house = () => ({ ...echoSource('house', 'knock'), instructions: 'Wipe your feet.' });
const registry = { enabled: false };
const systemOf = ({ messages }) =>
  messages.filter(({ role }) => role === 'system').map(({ content }) => content);

function server(settings: object, ...names: string[]) {
  const tools = names.map((name) => ({ name, inputSchema: { type: 'object' } }));
  return { ...fixtureServer(join(tempFolder({ 'tools.json': tools }), 'tools.json')), ...settings };
}

let gateway: TestGateway;

beforeAll(async () => {
  const per_tool = { push: { instructions: 'Never force.', keywords: ['ship it'] } };
  const code = server(
    { instructions: 'Use main.', keywords: ['git', 'c++', '仓库'], per_tool },
    'log',
    'push',
  );
  gateway = await startGateway(
    { registry, system_prompt: 'Be brief.', mcp_servers: { code }, tools: { remember: true } },
    { sources: [house()] },
  );
});

async function firstBody(request: object, options = {}) {
  gateway.model.script(OK);
  await ask(gateway.openai, 'whole', request, options);
  return gateway.model.bodies[0];
}

test.each([
  ['Hello', []],
  ['One digit', []],
  ['Open GitHub', ['Use main.']],
  ['In C++?', ['Use main.']],
  ['打开仓库', ['Use main.']],
  ['用git吧', ['Use main.']],
  ['Ship  it', ['Never force.']],
])('"%s" brings the instructions %j', async (said, expected) => {
  const [system] = systemOf(await firstBody({ messages: [user(said)] }));
  expect(system.match(/Use main\.|Never force\./g) ?? []).toEqual(expected);
});

test('instructions come only with their tools', async () => {
  const messages = [user('git')];
  const headers = { 'x-toolspan-tools': 'house__*' };
  expect(systemOf(await firstBody({ messages }, { headers }))).toEqual([`Be brief.\n\n${HOUSE}`]);
  expect(systemOf(await firstBody({ messages, tool_choice: 'none' }))).toEqual(['Be brief.']);
});

test("they join a client's own first message, also one made of parts", async () => {
  const part = { type: 'text', text: 'Mine.', cache_control: { type: 'ephemeral' } };
  const { messages } = await firstBody({ messages: [{ role: 'developer', content: [part] }, user('Hi')] });
  expect(messages).toEqual([
    { role: 'developer', content: [part, { type: 'text', text: `\n\n${HOUSE}` }] },
    user('Hi'),
  ]);
});

test('they are the same in each round, and a turn with other instructions still remembers', async () => {
  gateway.model.script({ calls: [{ name: 'knock' }] }, OK);
  await ask(gateway.openai, 'whole', { messages: [user('git')] });
  const [first, second] = gateway.model.bodies.map(systemOf);
  expect(second).toEqual(first);

  const body = await firstBody({
    messages: [user('git'), { role: 'assistant', content: 'ok' }, user('And?')],
  });
  expect(systemOf(body)).toEqual([`Be brief.\n\n${HOUSE}`]);
  expect(body.messages.map(({ role }) => role)).toContain('tool');
});

test("at the Ollama door they join the client's system message, and a hand-off is still found", async () => {
  const code = server({ instructions: 'Use main.' }, 'log');
  const ollama = await startOllamaGateway({ registry, mcp_servers: { code } });
  const messages = [{ role: 'system', content: 'Mine.' }, user('Hi')];
  const tools = [clientTool('mine')];
  ollama.model.script({ calls: [{ name: 'log' }] }, { calls: [{ name: 'mine' }] }, OK);
  await chat(ollama, { messages, tools });
  const called = {
    role: 'assistant',
    content: '',
    tool_calls: [{ function: { name: 'mine', arguments: {} } }],
  };
  await chat(ollama, { messages: [...messages, called, { role: 'tool', content: 'done' }], tools });

  const system = 'Mine.\n\n# Instructions for the tools of server "code"\n\nUse main.';
  expect(ollama.model.bodies.map(systemOf)).toEqual(Array(3).fill([system]));
  expect(ollama.model.bodies[2].messages.filter(({ role }) => role === 'tool')).toHaveLength(2);
});

test("a keyword selects its tool, and a found tool's instructions come with the search result", async () => {
  const code = server({ per_tool: { push: { keywords: ['ship'] } } }, 'log', 'push');
  const { model, openai } = await startGateway(
    { registry, mcp_servers: { code }, tools: { max_offered: 2 } },
    { sources: [echoSource('sea', { name: 'ship', description: 'Ship a ship.' }), house()] },
  );
  model.script({ calls: [{ name: 'search_tools', args: { query: 'knock' } }] }, OK);
  await ask(openai, 'whole', { messages: [user('Ship this')] });

  expect(model.bodies[0].tools[0].function.name).toBe('push');
  expect(model.bodies.map(systemOf)).toEqual([[], []]);
  expect(model.bodies[1].messages.at(-1).content).toBe(`You can now call these tools:\n- knock\n\n${HOUSE}`);
});

test('long instructions are cut, and those that do not fit are named in the log', async () => {
  const sources = [...'abcde'].map((name) => ({ ...echoSource(name, name), instructions: 'x'.repeat(9000) }));
  const { model, openai, logs } = await startGateway({ registry }, { sources });
  model.script(OK);
  await ask(openai, 'whole');

  const [system] = systemOf(model.bodies[0]);
  expect(system.length).toBeLessThanOrEqual(16_000);
  expect(system).toContain('[Cut to the first 4000 of 9000 characters.]');
  expect(logs).toContainEqual(
    expect.objectContaining({ left_out: ['tools of server "d"', 'tools of server "e"'] }),
  );
});

test.each([{ instructions: 'x'.repeat(4001) }, { keywords: [' '] }])(
  'a bad hint is refused by its key',
  (hint) => {
    const config = { mcp_servers: { code: { command: 'x', per_tool: { push: hint } } } };
    expect(() => parseConfig(config)).toThrow(`per_tool.push.${Object.keys(hint)[0]}`);
  },
);

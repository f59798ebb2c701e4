import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toolNames } from '../support/chat.js';
import { describeWithData, linesOf, outsideData, tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { repeatResults } from '../support/scripted-model.js';
import { everythingServer, fixtureServer } from '../support/servers.js';
import { startOpenWebUi, type OpenWebUi } from './open-webui.js';

const KEY = 'sesame-1234';
const SUM = { name: 'get-sum', args: { a: 2, b: 40 } };
const SUM_RESULT = 'The sum of 2 and 40 is 42.';
const TOOL_SERVERS = [
  { type: 'openapi', path: '', prefix: '' },
  { type: 'mcp', path: '/mcp', prefix: 'toolspan_' },
] as const;
const OWN_TOOL = `
class Tools:
    def shout(self, text: str) -> str:
        """Repeats a text in capitals."""
        return text.upper()
`;

let webUi: OpenWebUi;

beforeAll(async () => {
  webUi = await startOpenWebUi();
}, 900_000);

/** Open WebUI chats through a new gateway, or straight with its model, so that only a tool server has tools. */
async function connect(chatsWith: 'gateway' | 'model', config: object = {}) {
  const gateway = await startGateway({
    api_key: KEY,
    mcp_servers: { everything: everythingServer() },
    ...config,
  });
  const baseUrl = chatsWith === 'gateway' ? `${gateway.url}/v1` : gateway.model.url;
  expect(await webUi.connectModels(baseUrl, KEY, gateway.model)).toEqual(['scripted']);
  return { ...gateway, tools: (await gateway.send('/tools')).body.tools };
}

describe('as its OpenAI backend', () => {
  test("a chat runs an MCP server's tool, and Open WebUI sees only the answer", async () => {
    const { model } = await connect('gateway');
    model.script({ calls: [SUM] }, repeatResults);

    expect(await webUi.chat('Add 2 and 40')).toMatchObject({ text: SUM_RESULT, ran: [] });
    expect(model.bodies.map(({ stream }) => stream)).toEqual([true, true]);
  });

  test('one round calls an Open WebUI tool and a bridge tool, and each runs once', async () => {
    const { model } = await connect('gateway', { mcp_servers: { fixture: fixtureServer() } });
    await webUi.api('/api/v1/tools/create', { id: 'own', name: 'Own', content: OWN_TOOL, meta: {} });
    const file = join(tempFolder(), 'runs');
    const calls = [
      { name: 'count', args: { file }, id: 'call_bridge' },
      { name: 'shout', args: { text: 'hello' }, id: 'call_own' },
    ];
    model.script({ calls }, repeatResults);

    const answer = await webUi.chat('Count and shout', { tool_ids: ['own'] });

    expect(answer).toMatchObject({ text: 'run 1|HELLO', ran: ['shout'] });
    expect(linesOf(file)).toHaveLength(1);
    expect(model.bodies[1].messages.slice(-3)).toMatchObject([
      { role: 'assistant', tool_calls: [{ id: 'call_bridge' }, { id: 'call_own' }] },
      { role: 'tool', tool_call_id: 'call_bridge' },
      { role: 'tool', tool_call_id: 'call_own' },
    ]);
  });

  test("a browser's chat keeps Open WebUI's built-in tools beside the bridge tools", async () => {
    const { model } = await connect('gateway');
    model.script({ calls: [SUM, { name: 'get_current_timestamp' }] }, repeatResults);

    const answer = await webUi.chat('Add, and tell the time', { session_id: 'a-browser' });

    expect(answer.ran).toEqual(['get_current_timestamp']);
    expect(answer.text.split('|')).toEqual([SUM_RESULT, expect.stringContaining('current_timestamp')]);
  });

  test.each(['title', 'tags', 'follow_up'])('its %s task is offered no tool and runs none', async (task) => {
    const { model } = await connect('gateway', { mcp_servers: { fixture: fixtureServer() } });
    const file = join(tempFolder(), 'runs');
    model.script({ calls: [{ name: 'count', args: { file } }] }, { text: 'Counting' });

    const reply = await webUi.api(`/api/v1/tasks/${task}/completions`, {
      model: 'scripted',
      messages: [{ role: 'user', content: 'Count once' }],
    });

    expect(model.bodies.map(toolNames)).toEqual([undefined, undefined]);
    expect(reply.choices[0].message.content).toBe('Counting');
    expect(linesOf(file)).toEqual([]);
  });
});

describe.each(TOOL_SERVERS)('as its $type tool server', ({ type, path, prefix }) => {
  const parameterNames = (schema) => Object.keys(schema?.properties ?? {});

  /** Open WebUI offers the model each tool, with its description and parameters. */
  function expectOffered({ tools: offered }, tools) {
    expect(offered).toHaveLength(tools.length);
    for (const [at, { description, inputSchema }] of tools.entries()) {
      if (description) expect(offered[at].function.description).toBe(description);
      expect(parameterNames(offered[at].function.parameters)).toEqual(parameterNames(inputSchema));
    }
  }

  test("a chat runs an MCP server's tool", async () => {
    const { url, model } = await connect('model');
    const id = await webUi.connectTools(type, url + path, KEY);
    model.script({ calls: [{ ...SUM, name: prefix + SUM.name }] }, repeatResults);

    const answer = await webUi.chat('Add 2 and 40', { tool_ids: [id] });

    expect(answer).toMatchObject({ text: expect.stringContaining(SUM_RESULT), ran: [prefix + SUM.name] });
  });

  test('its function name filter narrows the tools', async () => {
    const { url, model } = await connect('model');
    const id = await webUi.connectTools(type, url + path, KEY, { function_name_filter_list: 'echo,get-sum' });
    model.script({ text: 'Two.' });

    await webUi.chat('Which tools are there?', { tool_ids: [id] });

    expect(toolNames(model.bodies[0])).toEqual([`${prefix}echo`, `${prefix}get-sum`]);
  });

  test('a wrong key fails its connection check', async () => {
    const { url } = await connect('model', { mcp_servers: {} });
    await expect(webUi.connectTools(type, url + path, 'wrong')).rejects.toThrow('verify gave 400');
  });

  test("it loads the registry's tools and runs one", async () => {
    const { url, model, tools } = await connect('model', { registry: { enabled: true }, mcp_servers: {} });
    const id = await webUi.connectTools(type, url + path, KEY);
    model.script({ calls: [{ name: `${prefix}get_gadget`, args: { name: 'bell-pair' } }] }, repeatResults);

    const { text } = await webUi.chat('Show a Bell pair', { tool_ids: [id] });

    expectOffered(model.bodies[0], tools);
    expect(text).toContain('OPENQASM');
  });

  async function expectSeenOnce(server: object) {
    const { url, model, tools } = await connect('gateway', { mcp_servers: { server } });
    const id = await webUi.connectTools(type, url + path, KEY);
    model.script({ calls: [{ name: `${prefix}echo`, args: { message: 'hi', text: 'hi' } }] }, repeatResults);

    const answer = await webUi.chat('Say hi', { tool_ids: [id] });

    expect(answer).toMatchObject({ text: expect.stringContaining('hi'), ran: [`${prefix}echo`] });
    expect(toolNames(model.bodies[0])).toEqual(tools.map(({ name }) => prefix + name));
  }

  describe('while it also chats through the gateway', () => {
    test('the model sees each tool once', () => expectSeenOnce(everythingServer()));
    test('the model sees a tool without a description once', () => expectSeenOnce(fixtureServer()));
    test('the model sees tools with the longest names once', async () => {
      const names = ['a', 'b'].map((last) => last.padStart(64, 'long_'));
      const listed = names.map((name) => ({ name, description: name, inputSchema: { type: 'object' } }));
      const server = fixtureServer(join(tempFolder({ listed }), 'listed'));
      const { url, model } = await connect('gateway', { mcp_servers: { server } });
      model.script({ text: 'Two.' });

      await webUi.chat('How many?', { tool_ids: [await webUi.connectTools(type, url + path, KEY)] });

      expect(model.bodies[0].tools.map((tool) => tool.function.description)).toEqual(names);
    });
  });

  describeWithData('with real tools', () => {
    test('it loads all 527', async () => {
      const real = JSON.parse(readFileSync(outsideData('tools/mcp-tools.json'), 'utf8'));
      // One server lists them all, so each name carries that of its origin.
      const listed = real.map(({ server, name, ...tool }) => ({ ...tool, name: `${server}.${name}` }));
      const file = join(tempFolder({ 'tools.json': listed }), 'tools.json');
      const { url, model, tools } = await connect('model', { mcp_servers: { real: fixtureServer(file) } });
      const id = await webUi.connectTools(type, url + path, KEY);

      // The model refuses more than 128, as OpenAI does, but keeps the request.
      await expect(webUi.chat('Which tools are there?', { tool_ids: [id] })).rejects.toThrow('527 tools');

      expect(tools).toHaveLength(527);
      expectOffered(model.bodies[0], tools);
    });
  });
});

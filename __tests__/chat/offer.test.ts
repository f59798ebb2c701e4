import { join } from 'node:path';
import { ask, clientTool, MODES, toolNames, user } from '../support/chat.js';
import { tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { repeatResults } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';

let gateway: TestGateway;

beforeAll(async () => {
  const tool = (name: string) => ({ name, description: `Our ${name}.`, inputSchema: { type: 'object' } });
  const folder = tempFolder({ files: [tool('read'), tool('write')], time: [tool('now'), tool('zone.list')] });
  gateway = await startGateway({
    mcp_servers: { files: fixtureServer(join(folder, 'files')), time: fixtureServer(join(folder, 'time')) },
  });
});

const BRIDGE = ['read', 'write', 'now', expect.stringMatching(/^zone_list_\w{8}$/)];

describe.each(MODES)('a %s request', (mode) => {
  async function sentFor(request: object, header?: string) {
    gateway.model.script({ text: 'ok' });
    await ask(gateway.openai, mode, request, { headers: { 'X-Toolspan-Tools': header } });
    return gateway.model.bodies[0];
  }

  test("shows the model the client's tools unchanged and first, then the bridge's in config order", async () => {
    const own = { ...clientTool('mine'), cache_control: { type: 'ephemeral' } };
    const body = await sentFor({ tools: [own] });
    expect(body.tools[0]).toEqual(own);
    expect(toolNames(body)).toEqual(['mine', ...BRIDGE]);
  });

  test('leaves a shared name to the client, and runs ours under its qualified name', async () => {
    gateway.model.script({ calls: [{ name: 'files__read' }] }, { calls: [{ name: 'read' }] });
    const { calls } = await ask(gateway.openai, mode, { tools: [clientTool('read')] });
    expect(toolNames(gateway.model.bodies[0])).toEqual(['read', 'files__read', ...BRIDGE.slice(1)]);
    expect(JSON.parse(gateway.model.bodies[1].messages.at(-1).content).name).toBe('read');
    expect(calls).toMatchObject([{ function: { name: 'read' } }]);
  });

  test("leaves ours out when the client's tool is a copy of it", async () => {
    expect(toolNames(await sentFor({ tools: [clientTool('read', 'Our read.')] }))).toEqual(BRIDGE);
  });

  test("leaves ours out when the client holds it under its MCP connection's prefix", async () => {
    const body = await sentFor({ tools: [clientTool('gw_read', 'Our read.')] });
    expect(toolNames(body)).toEqual(['gw_read', ...BRIDGE.slice(1)]);
  });

  test('calls a tool whose name OpenAI would refuse by its real name', async () => {
    gateway.model.script(({ body }) => ({ calls: [{ name: toolNames(body).at(-1) }] }), repeatResults);
    expect(JSON.parse((await ask(gateway.openai, mode)).text!).name).toBe('zone.list');
  });

  test('sends no tool settings when there are no tools at all', async () => {
    const body = await sentFor({ tools: [], tool_choice: 'auto', parallel_tool_calls: true }, 'none');
    expect(Object.keys(body).filter((key) => key.includes('tool'))).toEqual([]);
  });

  test('passes unknown fields through both ways', async () => {
    gateway.model.script({ text: 'ok', fields: { mood: 'fine' }, envelope: { provider: 'local' } });
    const messages = [{ ...user('Hello'), weight: 2 }];
    const { completion, message } = await ask(gateway.openai, mode, { top_k: 3, messages });
    expect(gateway.model.bodies[0]).toMatchObject({ top_k: 3, messages });
    expect([message['mood'], completion['provider']]).toEqual(['fine', 'local']);
  });

  test.each([
    ['none', undefined],
    ['files__*', ['read', 'write']],
    ['time__now, *__write', ['write', 'now']],
    ['nothing__*', undefined],
  ])('with X-Toolspan-Tools "%s" offers %j', async (header, names) => {
    expect(toolNames(await sentFor({}, header))).toEqual(names);
  });

  test('does not run a tool that the header left out, even if the model names it', async () => {
    gateway.model.script({ calls: [{ name: 'files__write' }] }, repeatResults);
    const { text } = await ask(gateway.openai, mode, {}, { headers: { 'X-Toolspan-Tools': 'time__now' } });
    expect(text).toBe('Error: There is no tool "files__write". Available tools: now.');
  });

  test('offers an Open WebUI background task no bridge tools, unless it is streamed or asks', async () => {
    const messages = [user('### Task:\nGenerate a title')];
    expect(toolNames(await sentFor({ messages }))).toEqual(mode === 'whole' ? undefined : BRIDGE);
    expect(toolNames(await sentFor({ messages }, '*'))).toEqual(BRIDGE);
  });
});

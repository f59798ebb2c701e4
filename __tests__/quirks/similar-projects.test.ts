import { join } from 'node:path';
import { ask, MODES, user } from '../support/chat.js';
import { tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { serveRemotely } from '../support/remote-server.js';
import { repeatResults } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { gatewayWith, refusal, resultsIn, wholeOf } from '../support/imitate.js';

const string = { type: 'string' };
const tool = (name, properties) => ({ name, inputSchema: { type: 'object', properties } });
const TOOLS = [
  'add',
  tool('pointer', { a: string, b: { $ref: '#/properties/a' }, self: { $ref: '#/properties/self' } }),
  tool('tuple', { pair: { type: 'array', items: [string, { type: 'number' }] } }),
];

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await gatewayWith(TOOLS);
});

describe.each(MODES)('%s', (mode) => {
  test('F1 a call in a second choice runs, without "index" or "object"', async () => {
    const call = { id: 'a', function: { name: 'add', arguments: '{}' } };
    gateway.model.script(
      { raw: { choices: [{ message: { content: 'So.' } }, { message: { tool_calls: [call] } }] } },
      { text: 'ok' },
    );
    expect((await ask(gateway.openai, mode)).toolspan.calls).toMatchObject([{ name: 'add', success: true }]);
  });

  test('F2 a whole answer serves either kind of request', async () => {
    gateway.model.script(wholeOf({ content: 'Hi' }, 'stop'));
    expect((await ask(gateway.openai, mode)).text).toBe('Hi');
  });

  test('F3 a refusal keeps its status and its words', async () => {
    gateway.model.script(refusal('you must provide a model parameter'));
    await expect(ask(gateway.openai, mode)).rejects.toThrow('400 you must provide a model parameter');
  });

  test('F4 calls beside text run, whatever the finish reason', async () => {
    gateway.model.script({ text: '\n\n', calls: [{ name: 'add' }], finish: 'stop' }, { text: 'ok' });
    await ask(gateway.openai, mode);
    expect(resultsIn(gateway.model.bodies[1])).toHaveLength(1);
  });

  test('F6 F7 any local pointer is followed, and a list may stand for a schema', async () => {
    gateway.model.script({ calls: [{ name: 'tuple', args: { pair: ['a', 1] } }] }, repeatResults);
    expect((await ask(gateway.openai, mode)).text).toContain('["a",1]');
    const [, pointer, tuple] = gateway.model.bodies[0].tools.map(
      (offered) => offered.function.parameters.properties,
    );
    expect(pointer).toEqual({ a: string, b: string, self: {} });
    expect(tuple.pair.items).toEqual({ anyOf: [string, { type: 'number' }] });
  });

  test('F12 the time-out is ten minutes, and a shorter one names its key', async () => {
    expect(gateway.gateway.config.inference_server.timeout).toBe(600);
    const hasty = await gatewayWith([], { timeout: 0.05 });
    hasty.model.script(() => undefined);
    await expect(ask(hasty.openai, mode)).rejects.toThrow('"inference_server.timeout"');
  });
});

test('F5 with no shared store, a replica still serves a chat, and gives a foreign MCP session the 404 that renews it', async () => {
  const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'add', arguments: {} } };
  const headers = { accept: 'application/json, text/event-stream' };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'c', version: '1' } };
  const opened = await gateway.send('/mcp', { ...call, method: 'initialize', params }, { headers });
  const inSession = { headers: { ...headers, 'mcp-session-id': opened.headers.get('mcp-session-id')! } };
  const replica = await gatewayWith(TOOLS);
  expect((await gateway.send('/mcp', call, inSession)).status).toBe(200);
  expect((await replica.send('/mcp', call, inSession)).status).toBe(404);
  replica.model.script({ calls: [{ name: 'add' }] }, repeatResults);
  expect((await ask(replica.openai, 'whole')).text).toContain('"name":"add"');
});

test.each(['http', 'sse'] as const)('F10 F13 at a url over %s, a slow call fails alone', async (type) => {
  const { url } = await serveRemotely(type, fixtureServer());
  const { model, openai } = await startGateway({ mcp_servers: { up: { url, timeout: 1.5 } } });
  const slow = { name: 'meet', args: { file: join(tempFolder(), 'file'), lines: 99 } };
  model.script({ calls: [slow] }, { calls: [{ name: 'echo', args: { text: 'hi' } }] }, { text: 'ok' });
  expect((await ask(openai, 'whole')).toolspan.calls.map(({ success }) => success)).toEqual([false, true]);
});

test('F11 an Ollama client gets one "done", after the last round', async () => {
  const { model, send } = await gatewayWith(['add'], { provider: 'generic' });
  model.script({ calls: [{ name: 'add' }] }, { text: 'ok' });
  const { text } = await send('/api/chat', { model: 'm', messages: [user('Hello')] });
  const lines = text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.filter(({ done }) => done)).toEqual(lines.slice(-1));
  expect(lines.map(({ message }) => message.content).join('')).toBe('ok');
});

import { join } from 'node:path';
import { linesOf, tempFolder } from '../../support/files.js';
import { startGateway } from '../../support/gateway.js';
import { connectMcp } from '../../support/mcp-clients.js';
import { everythingServer, fixtureServer } from '../../support/servers.js';
import { until } from '../../support/until.js';

const KEY = 'open+sesame/1234';
let gateway;
let added = 0;

beforeAll(async () => {
  gateway = await startGateway({
    api_key: KEY,
    mcp_servers: { up: fixtureServer(), real: everythingServer() },
  });
});

describe.each([
  ['SDK 1.x', '/mcp-server/sse', 'legacy'],
  ['SDK 1.x', '/mcp-server/sse/', 'legacy'],
  ['SDK 1.x', '/sse', 'legacy'],
  ['SDK 1.x', '/mcp', 'legacy'],
  ['SDK 2.x', '/mcp-server/sse', 'legacy'],
  ['SDK 2.x', '/mcp', 'legacy'],
  ['SDK 2.x, negotiating', '/mcp-server/sse', 'legacy'],
  ['SDK 2.x, negotiating', '/mcp', 'modern'],
] as const)('%s at %s (%s protocol)', (sdk, path, era) => {
  let client;

  beforeEach(async () => {
    client = await connectMcp(`${gateway.url}${path}?key=${KEY}`, sdk);
  });

  test('lists the tools with their schemas and annotations', async () => {
    const tools = Object.fromEntries((await client.list()).map((tool) => [tool.name, tool]));
    expect(client.era).toBe(era);
    expect(tools.crash_reading.annotations).toEqual({ readOnlyHint: true });
    expect(tools.up__echo).toMatchObject({
      description: 'Repeats a text.',
      inputSchema: { required: ['text'] },
    });
    expect(tools['get-structured-content'].outputSchema.properties).toHaveProperty('temperature');
  });

  test.each([false, true])('gets a result unchanged (isError: %s)', async (isError) => {
    const result = {
      content: [
        { type: 'text', text: 'a\n\ndata: ü 🙂', annotations: { audience: ['user'], priority: 0.5 } },
        { type: 'image', data: 'aGk=', mimeType: 'image/png' },
        { type: 'audio', data: 'aGk=', mimeType: 'audio/wav' },
        { type: 'resource', resource: { uri: 'demo://a', blob: 'aGk=' } },
        { type: 'resource_link', uri: 'demo://b', name: 'b' },
      ],
      structuredContent: { list: [1, null] },
      isError,
    };
    const { _meta, ...received } = await client.call('give', { result: { ...result, _meta: { trace: 1 } } });
    expect(received).toEqual(result);
    expect(_meta.trace).toBe(1);
  });

  test("gets a server's protocol error with its code and data", async () => {
    const error = { code: -32050, message: 'Out of paper', data: { tray: 2 } };
    const expected = { ...error, message: expect.stringContaining('Out of paper') };
    await expect(client.call('reject', { error })).rejects.toMatchObject(expected);
  });

  test('is told of an unknown name, a shared name and bad arguments', async () => {
    await expect(client.call('nope')).rejects.toThrow(/There is no tool "nope". Available tools: up__echo/);
    await expect(client.call('echo')).rejects.toThrow(/up__echo, real__echo/);
    expect(await client.call('up__echo', { text: 1 })).toMatchObject({
      isError: true,
      content: [{ text: expect.stringContaining('"text" must be string') }],
    });
  });

  test('hears progress while a call runs', async () => {
    const stop = new AbortController();
    const heard = [];
    const options = { signal: stop.signal, onprogress: (progress) => heard.push(progress) };
    const call = client.call('trigger-long-running-operation', { duration: 30, steps: 1000 }, options);
    await until(() => heard.length >= 2);
    stop.abort();

    await expect(call).rejects.toThrow();
    expect(heard.slice(0, 2)).toEqual([1, 2].map((progress) => ({ progress, total: 1000 })));
  });

  test('cancels a call all the way to its server', async () => {
    const file = join(tempFolder(), 'runs');
    const stop = new AbortController();
    const call = client.call('meet', { file, lines: 9 }, { signal: stop.signal });
    await until(() => linesOf(file).length > 0);
    stop.abort();

    await expect(call).rejects.toThrow();
    await until(() => linesOf(file).includes('cancelled'));
  });

  test('hears that the list has changed', async () => {
    // A Streamable HTTP client opens its listening stream in the background, and may miss the first.
    await until(async () => {
      await gateway.send('/tools/add_tool', { name: `added_${++added}` });
      return client.heard.listChanges > 0;
    });
    expect((await client.list()).map(({ name }) => name)).toContain(`added_${added}`);
  });

  test('is refused with a wrong key, and the right one stays out of the log', async () => {
    await expect(connectMcp(`${gateway.url}${path}?key=wrong`, sdk)).rejects.toThrow(/401|API key/);
    expect(JSON.stringify(gateway.logs)).not.toContain('sesame');
  });
});

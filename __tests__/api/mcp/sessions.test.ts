import { join } from 'node:path';
import { onCleanup } from '../../support/cleanup.js';
import { linesOf, tempFolder } from '../../support/files.js';
import { startGateway } from '../../support/gateway.js';
import { eventsIn, send } from '../../support/http.js';
import { fixtureServer } from '../../support/servers.js';
import { until } from '../../support/until.js';
import { oddServer, over, TRANSPORTS } from '../../support/upstreams.js';

const accept = 'application/json, text/event-stream';
const request = (method: string, params = {}) => ({ jsonrpc: '2.0', id: 1, method, params });
const PING = request('ping');
const INITIALIZE = request('initialize', {
  protocolVersion: '2025-06-18',
  capabilities: {},
  clientInfo: { name: 'test', version: '1' },
});
const bearer = (key: string) => ({ authorization: `Bearer ${key}` });

async function listen(url: string, headers = {}) {
  const stop = new AbortController();
  onCleanup(() => stop.abort());
  const response = await fetch(url, { headers: { accept, ...headers }, signal: stop.signal });
  const stream = { status: response.status, text: '', hasEnded: false, close: () => stop.abort() };
  void response
    .body!.pipeTo(new WritableStream({ write: (bytes) => void (stream.text += Buffer.from(bytes)) }))
    .catch(() => undefined)
    .then(() => (stream.hasEnded = true));
  return stream;
}

/** Sessions opened on the wire, since an SDK would hide what these tests look at. */
const OPEN = {
  async sse(url: string, headers = {}) {
    const stream = await listen(`${url}/mcp-server/sse`, headers);
    const path = stream.status === 200 && (await until(() => /^data: (\/.*)\n/m.exec(stream.text)?.[1]));
    return {
      status: stream.status,
      post: (body, as = headers) => send(url + path, body, { headers: as }),
      listen: async () => stream,
      end: async () => stream.close(),
    };
  },
  async http(url: string, headers = {}) {
    const opened = await send(`${url}/mcp`, INITIALIZE, { headers: { accept, ...headers } });
    const session = { accept, 'mcp-session-id': opened.headers.get('mcp-session-id')! };
    return {
      status: opened.status,
      post: (body, as = headers) => send(`${url}/mcp`, body, { headers: { ...session, ...as } }),
      listen: () => listen(`${url}/mcp`, { ...session, ...headers }),
      end: () => send(`${url}/mcp`, undefined, { method: 'DELETE', headers: { ...session, ...headers } }),
    };
  },
};

describe.each(['sse', 'http'] as const)('a session over %s', (type) => {
  const open = OPEN[type];

  test('has its silent stream kept alive', async () => {
    const { url } = await startGateway({ network: { keep_alive: 0.02 } });
    const stream = await (await open(url)).listen();
    await until(() => (stream.text.match(/^:/gm)?.length ?? 0) >= 3);
    expect(stream.hasEnded).toBe(false);
  });

  test('belongs to the key that opened it', async () => {
    const { url } = await startGateway({
      security: { auth: { api_keys: [{ key: 'key-one' }, { key: 'key-two' }] } },
    });
    const { post } = await open(url, bearer('key-one'));

    expect((await post(PING, {})).status).toBe(401);
    expect((await post(PING, bearer('key-two'))).status).toBe(404);
    expect((await post(PING)).status).toBeLessThan(300);
  });

  test('is refused past the limit, until another ends', async () => {
    const { url } = await startGateway({ network: { max_sessions: 2 } });
    const [first, second, third] = [await open(url), await open(url), await open(url)];
    expect([first.status, second.status, third.status]).toEqual([200, 200, 503]);

    await first.end();
    await until(async () => (await open(url)).status === 200);
    expect((await first.post(PING)).status).toBe(404);
  });

  test('has its running calls cancelled when it ends', async () => {
    const { url } = await startGateway({ mcp_servers: { up: fixtureServer() } });
    const file = join(tempFolder(), 'runs');
    const session = await open(url);
    const call = session.post(request('tools/call', { name: 'meet', arguments: { file, lines: 9 } }));
    await until(() => linesOf(file).length > 0);
    await Promise.all([session.end(), call]);

    await until(() => linesOf(file).length > 1);
    expect(linesOf(file)).toEqual(['started', 'cancelled']);
  });

  test('outlives bad messages, each of which gets a 4xx', async () => {
    const { url } = await startGateway({ network: { max_body_mb: 0.1 } });
    const { post } = await open(url);
    const bad = ['', '{"jsonrpc":', 'null', '7', '{}', '{"jsonrpc":"1.0","id":1,"method":"ping"}'];

    for (const body of bad) expect([body, (await post(body)).status]).toEqual([body, 400]);
    expect((await post('['.repeat(5000) + ']'.repeat(5000))).status).toBe(400);
    expect((await post(request('ping', { padding: 'x'.repeat(200_000) }))).status).toBe(413);
    expect((await post(PING)).status).toBeLessThan(300);
  });

  test('does not hold up a shutdown', async () => {
    const { url, gateway } = await startGateway({ network: { drain_timeout: 600 } });
    const stream = await (await open(url)).listen();
    await gateway.close();
    expect(await until(() => stream.hasEnded)).toBe(true);
  });
});

test('an HTTP session that is left idle ends, and one that is listening does not', async () => {
  const { url } = await startGateway({ network: { max_sessions: 2, session_timeout: 1.5 } });
  const listening = await OPEN.http(url);
  await listening.listen();
  const idle = await OPEN.http(url);
  await until(async () => (await OPEN.http(url)).status === 200);

  expect((await idle.post(PING)).status).toBe(404);
  expect((await listening.post(PING)).status).toBe(200);
});

test('a refused handshake holds no place among the sessions', async () => {
  const { url } = await startGateway({ network: { max_sessions: 1 } });
  expect((await OPEN.http(url, { accept: 'text/plain' })).status).toBe(406);
  await until(async () => (await OPEN.http(url)).status === 200);
});

test.each([
  [request('no/such/method'), -32601],
  [request('tools/call', { arguments: {} }), -32602],
  [request('tools/call', { name: 'echo', arguments: 'text' }), -32602],
])('%j gets the JSON-RPC error %d', async (message, code) => {
  const { post } = await OPEN.http((await startGateway()).url);
  expect(eventsIn((await post(message)).text)).toMatchObject([{ id: 1, error: { code } }]);
});

test.each([
  ['/mcp', undefined, 405, 'For SSE, use /mcp-server/sse'],
  ['/mcp', PING, 400, 'POST "initialize" first'],
  ['/sse', INITIALIZE, 405, 'For Streamable HTTP, use /mcp'],
  ['/mcp-server/sse/messages', PING, 404, 'Open a new one'],
])('a client that is lost at %s is shown the way (%#)', async (path, body, status, way) => {
  const reply = await (await startGateway()).send(path, body, { headers: { accept } });
  expect(reply).toMatchObject({ status, body: { error: { message: expect.stringContaining(way) } } });
});

test.each(TRANSPORTS)('progress that arrives with its result over %s is relayed first', async (type) => {
  const { url } = await startGateway({ mcp_servers: { up: await over(type, oddServer()) } });
  const { post } = await OPEN.http(url);
  const { text } = await post(request('tools/call', { name: 'steps', _meta: { progressToken: 'mine' } }));

  expect(eventsIn(text).map(({ params, result }) => params ?? result)).toEqual([
    ...[1, 2, 3].map((progress) => ({ progressToken: 'mine', progress, total: 3 })),
    { content: [{ type: 'text', text: 'done' }] },
  ]);
});

test('the response to a cancelled HTTP call ends, without a result', async () => {
  const { url } = await startGateway({ mcp_servers: { up: fixtureServer() } });
  const file = join(tempFolder(), 'runs');
  const { post } = await OPEN.http(url);
  const call = post(request('tools/call', { name: 'meet', arguments: { file, lines: 9 } }));
  await until(() => linesOf(file).length > 0);
  await post({ jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } });

  expect(eventsIn((await call).text)).toEqual([]);
  expect((await post(PING)).status).toBe(200);
});

test("the SSE stream announces MCP-Bridge's message path, under the root path", async () => {
  const { url } = await startGateway({ network: { root_path: '/behind' } });
  const reader = (await fetch(`${url}/mcp-server/sse`))
    .body!.pipeThrough(new TextDecoderStream())
    .getReader();

  const { value } = await reader.read();
  await reader.cancel();

  expect(value).toMatch(
    /^event: endpoint\ndata: \/behind\/mcp-server\/sse\/messages\?session_id=[0-9a-f]{32}\n\n/,
  );
});

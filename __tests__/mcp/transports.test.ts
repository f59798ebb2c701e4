import { linesOf, newFile } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { closedPort, serveHttp } from '../support/http.js';
import { connectMcp } from '../support/mcp-clients.js';
import { serveRemotely } from '../support/remote-server.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';
import { everythingOver, healthOf, over, toolNames, TRANSPORTS, untilState } from '../support/upstreams.js';

/** Leaves in the middle of a call. Returns what the server has noted of it so far. */
async function leaveDuringCall(send) {
  const file = newFile();
  const leave = new AbortController();
  const reply = send('/tools/meet', { file, lines: 99 }, { signal: leave.signal });
  await until(() => linesOf(file).length > 0);
  leave.abort();
  await expect(reply).rejects.toThrow();
  return () => linesOf(file);
}

describe.each(TRANSPORTS)('a server over %s', (type) => {
  const start = async () => startGateway({ mcp_servers: { up: await over(type, fixtureServer()) } });

  test('is found without a "type", and its tools work (server-everything)', async () => {
    const gateway = await startGateway({ mcp_servers: { everything: await everythingOver(type) } });
    const client = await connectMcp(`${gateway.url}/mcp`);

    expect(await healthOf(gateway, 'everything')).toMatchObject({ state: 'connected', transport: type });
    expect((await client.call('get-sum', { a: 2, b: 3 })).content[0].text).toBe('The sum of 2 and 3 is 5.');
    expect((await client.call('get-tiny-image')).content.map((part) => part.type)).toContain('image');
  });

  test('has a new tool listed as soon as the call that announced it returns', async () => {
    const gateway = await start();
    await gateway.send('/tools/add_tool', { name: 'fresh' });
    expect(await toolNames(gateway)).toContain('fresh');
  });

  test('runs calls side by side', async () => {
    const { send } = await start();
    const file = newFile();
    const replies = await Promise.all(
      Array.from({ length: 20 }, () => send('/tools/meet', { file, lines: 20 })),
    );
    expect(replies.map(({ body }) => body)).toEqual(Array(20).fill('met'));
  });

  test('is told to cancel a call whose caller has left', async () => {
    const { send } = await start();
    const notes = await leaveDuringCall(send);
    await until(() => notes().includes('cancelled'));
  });

  test('that dies in a call does not run it twice, and comes back', async () => {
    const { send } = await start();
    const file = newFile();

    expect((await send('/tools/crash', { file, times: 1 })).text).toContain('may or may not have run');
    expect((await send('/tools/echo', { text: 'back' })).body).toBe('back');
    expect(linesOf(file)).toHaveLength(1);
  });

  test('that dies in a read-only call is asked again', async () => {
    const { send } = await start();
    expect((await send('/tools/crash_reading', { file: newFile(), times: 1 })).body).toBe('survived');
  });
});

describe.each(['http', 'sse'] as const)('a remote server over %s', (type) => {
  async function start(entry = {}) {
    const remote = await serveRemotely(type, fixtureServer());
    return { remote, gateway: await startGateway({ mcp_servers: { up: { url: remote.url, ...entry } } }) };
  }

  test('gets its headers with every request', async () => {
    const { remote, gateway } = await start({ headers: { Authorization: 'Bearer for-the-server' } });
    await gateway.send('/tools/echo', { text: 'hi' }, { headers: { authorization: 'Bearer of-the-caller' } });

    const sent = new Set(remote.requests.map(({ headers }) => headers.authorization));
    expect([...sent]).toEqual(['Bearer for-the-server']);
  });

  test.each([404, 400])('that forgot its session (HTTP %d) gets a new one, and one call', async (status) => {
    const { remote, gateway } = await start();
    remote.forgetSessions(status);
    expect((await gateway.send('/tools/count', { file: newFile() })).body).toBe('run 1');
  });

  test('is reported while it is away, and used again after its restart', async () => {
    const { remote, gateway } = await start();
    await remote.stop();
    expect((await gateway.send('/tools/echo', { text: 'hi' })).text).toContain('MCP server \\"up\\"');
    await untilState(gateway, 'up', 'down');
    expect(await toolNames(gateway)).toContain('echo');

    await remote.start();
    await untilState(gateway, 'up', 'connected');
    expect((await gateway.send('/tools/echo', { text: 'hi' })).body).toBe('hi');
  });

  test('is not tried over the other transport when its "type" is given', async () => {
    const { gateway } = await start({ type: type === 'http' ? 'sse' : 'http' });
    expect(await healthOf(gateway, 'up')).toMatchObject({
      state: 'down',
      error: expect.stringContaining('405'),
    });
  });

  test('that accepts the connection and says nothing is given up on', async () => {
    const { url } = await serveHttp((_req, res) =>
      res.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders(),
    );
    const gateway = await startGateway({ mcp_servers: { up: { type, url, connect_timeout: 0.1 } } });
    expect((await healthOf(gateway, 'up')).error).toContain('did not answer within 0.1 s');
  });

  test('that is the gateway itself is said to be', async () => {
    const port = await closedPort();
    const url = `http://127.0.0.1:${port}/${type === 'http' ? 'mcp' : 'sse'}`;
    const gateway = await startGateway({ network: { port }, mcp_servers: { me: { type, url } } });
    expect((await healthOf(gateway, 'me')).error).toContain('points at this gateway itself');
  });
});

test('an untyped url is tried over HTTP first, then over SSE', async () => {
  const remote = await serveRemotely('sse', fixtureServer());
  await startGateway({ mcp_servers: { up: { url: remote.url } } });
  expect(remote.requests.slice(0, 2).map(({ method }) => method)).toEqual(['POST', 'GET']);
});

test('an HTTP session is ended at shutdown', async () => {
  const remote = await serveRemotely('http', fixtureServer());
  const { gateway } = await startGateway({ mcp_servers: { up: { url: remote.url } } });
  await gateway.close();
  expect(remote.requests.map(({ method }) => method)).toContain('DELETE');
});

test.each([
  [401, 'HTTP 401. Check the credentials in its "headers"'],
  [404, 'HTTP 404. Check its "url"'],
  [200, 'text/html'],
])('a url that answers %d with a web page is reported with the cause', async (status, cause) => {
  const { url } = await serveHttp((_req, res) =>
    res.writeHead(status, { 'content-type': 'text/html' }).end('<p>'),
  );
  const gateway = await startGateway({ mcp_servers: { up: { url } } });
  expect((await healthOf(gateway, 'up')).error).toContain(cause);
});

test('a cancelled call over HTTP leaves no connection open', async () => {
  const remote = await serveRemotely('http', fixtureServer());
  const { send } = await startGateway({ mcp_servers: { up: { url: remote.url } } });
  const notes = await leaveDuringCall(send);
  await until(() => notes().includes('cancelled') && remote.requests.every(({ res }) => res.closed));
});

test.each(['/mcp', '/sse'])('a change of tools is followed through another gateway at %s', async (path) => {
  const inner = await startGateway({ mcp_servers: { up: fixtureServer() } });
  const outer = await startGateway({ mcp_servers: { inner: { url: inner.url + path } } });
  let added = 0;
  // The listening stream of an HTTP session opens in the background, and may miss the first.
  await until(async () => {
    await inner.send('/tools/add_tool', { name: `added_${++added}` });
    return (await toolNames(outer)).includes('added_1');
  });
  expect((await outer.send('/tools/added_1', {})).body.name).toBe('added_1');
});

test.each([
  ['http', '/mcp'],
  ['sse', '/sse'],
  ['http', '/'],
] as const)('a bare origin finds its server over %s at %s', async (type, path) => {
  const { origin } = new URL((await serveRemotely(type, fixtureServer(), path)).url);
  const gateway = await startGateway({ mcp_servers: { up: { url: origin } } });
  expect(await healthOf(gateway, 'up')).toMatchObject({ state: 'connected', transport: type });
});

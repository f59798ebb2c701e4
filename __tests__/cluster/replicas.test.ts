import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { joinReplicas } from '../../src/store/replicas/join-replicas.js';
import { serveProtected } from '../mcp/oauth/protected-server.js';
import { onCleanup } from '../support/cleanup.js';
import { echoSource } from '../support/echo-source.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { eventsIn, send, serveHttp } from '../support/http.js';
import { silentLog } from '../support/log.js';
import { refusal, startPapers, startStore } from '../support/papers.js';
import { pdfSaying } from '../support/pdf.js';
import { startPostgres } from '../support/postgres.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const [OURS, THEIRS, LIMITED] = ['our-key-1234', 'their-key-1234', 'limited-key-1234'];
const PING = { jsonrpc: '2.0', id: 2, method: 'ping' };
const callOf = (name: string) => ({ jsonrpc: '2.0', id: 3, method: 'tools/call', params: { name } });

let postgres;

beforeAll(async () => {
  postgres = await startPostgres();
});

/** Two gateways on one database. Their tool "wait" runs until it is cancelled. */
async function startPair(config = {}) {
  const url = await postgres.newDatabase();
  const signals: AbortSignal[] = [];
  const call = ({ signal }) => {
    signals.push(signal);
    return once(signal, 'abort').then(() => ({ content: [] }));
  };
  const api_keys = [{ key: THEIRS }, { key: LIMITED, requests_per_minute: 4 }];
  const start = () =>
    startGateway(
      { storage: { url }, api_key: OURS, security: { auth: { enabled: true, api_keys } }, ...config },
      { sources: [{ ...echoSource('own', 'wait'), call }] },
    );
  return { url, signals, holder: await start(), other: await start() };
}

/** Opens a session at `holder`, and returns how to send its requests to `other`. */
async function openSession(holder: TestGateway, other: TestGateway, key = OURS) {
  const base = { authorization: `Bearer ${key}`, accept: 'application/json, text/event-stream' };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'c', version: '1' } };
  const opened = await holder.send('/mcp', { ...PING, method: 'initialize', params }, { headers: base });
  const id = opened.headers.get('mcp-session-id')!;
  const headers = { ...base, 'mcp-session-id': id };
  return {
    id,
    request: (message?: object, init: RequestInit = {}, path = '/mcp') =>
      send(other.url + path, message, { ...init, headers: { ...headers, ...init.headers } }),
    listen: (signal?: AbortSignal) => fetch(`${other.url}/mcp`, { headers, signal }),
  };
}

describe('at another replica, a session', () => {
  test('answers its own key only, and ends on DELETE', async () => {
    const { holder, other } = await startPair();
    const { request } = await openSession(holder, other);

    expect(eventsIn((await request(PING)).text)).toEqual([{ jsonrpc: '2.0', id: 2, result: {} }]);
    expect((await request(PING, { headers: { authorization: `Bearer ${THEIRS}` } })).status).toBe(404);
    expect((await request(undefined, { method: 'DELETE' })).status).toBe(200);
    expect((await request(PING)).status).toBe(404);
  });

  test("passes a caller's allowed headers on to a server, and nothing of the replicas' own", async () => {
    const remote = {
      url: `${(await serveProtected({ isOpen: true })).url}/mcp`,
      forward_headers: { allow: ['x-*'] },
    };
    const { holder, other } = await startPair({ mcp_servers: { remote } });
    const { text } = await (
      await openSession(holder, other)
    ).request(callOf('whoami'), { headers: { 'x-user': 'user-ann' } });
    expect(text).toContain('user-ann');
    expect(text).not.toContain('x-toolspan-caller');
  });

  test('counts each request once against the rate limit', async () => {
    const { holder, other } = await startPair();
    const { request } = await openSession(holder, other, LIMITED);
    const statuses: number[] = [];
    for (let turn = 0; turn < 4; turn++) statuses.push((await request(PING)).status);
    expect(statuses).toEqual([200, 200, 200, 429]);
  });

  test("sends the caller's key through the database in no form", async () => {
    const { url, holder, other } = await startPair();
    const { id, request } = await openSession(holder, other);
    const listener = new pg.Client(url);
    let seen = '';
    listener.on('notification', ({ payload }) => {
      seen += payload + Buffer.from(JSON.parse(payload!).frame.base64 ?? '', 'base64').toString();
    });
    onCleanup(() => listener.end());
    await listener.connect();
    await listener.query(`listen toolspan_${id.slice(0, 10)}`);

    await request(PING, { headers: { 'x-api-key': OURS, cookie: `key=${OURS}` } }, `/mcp?key=${OURS}`);

    await until(() => seen.includes('"ping"'));
    expect(seen).not.toContain(OURS);
  });

  test('has its call cancelled', async () => {
    const { holder, other, signals } = await startPair();
    const { request } = await openSession(holder, other);
    const running = request(callOf('wait'));
    const signal = await until(() => signals[0]);

    await request({ jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 3 } });

    expect(eventsIn((await running).text)).toEqual([]);
    expect(signal.aborted).toBe(true);
  });

  test('has one GET stream, which is free again once its client leaves', async () => {
    const { holder, other } = await startPair();
    const { listen } = await openSession(holder, other);
    const leave = new AbortController();
    const first = await listen(leave.signal);
    expect((await listen()).status).toBe(409);
    expect(first.status).toBe(200);

    leave.abort();

    await until(async () => (await listen()).status === 200);
  });

  test('is refused clearly while PostgreSQL is down, and goes on when it is back', async () => {
    const { holder, other } = await startPair();
    const { request, listen } = await openSession(holder, other);
    const cut = (await listen()).text().catch(() => 'cut');

    await postgres.stop();
    try {
      expect(await cut).toBe('cut');
      expect(await request(PING)).toMatchObject({
        status: 503,
        body: { error: { data: { code: 'replica_unreachable' } } },
      });
    } finally {
      await postgres.start();
    }

    await until(async () => (await request(PING)).status === 200);
    expect((await listen()).status).toBe(200);
  });
});

test('an admin action reaches the other replica, whose sessions hear of it', async () => {
  const { holder, other } = await startPair({ mcp_servers: { fixture: fixtureServer() } });
  const stream = await (await openSession(holder, other)).listen();
  const stateAtHolder = async () =>
    (await holder.send('/admin/servers')).body.servers.find(({ name }) => name === 'fixture').state;

  await other.send('/admin/servers/fixture/disable', {});
  await until(async () => (await stateAtHolder()) === 'disabled');
  let heard = '';
  for await (const bytes of stream.body!) {
    if ((heard += Buffer.from(bytes).toString()).includes('tools/list_changed')) break;
  }
  expect(heard).toContain('tools/list_changed');

  await other.send('/admin/servers/fixture/enable', {});
  await until(async () => (await stateAtHolder()) === 'connected');
});

test('a tunnel sends a reader that has stopped no more than a window, and the rest when it reads', async () => {
  const url = await postgres.newDatabase();
  const [near, far] = [await joinReplicas(url, silentLog()), await joinReplicas(url, silentLog())];
  onCleanup(() => Promise.all([near!.close(), far!.close()]));
  const bytes = randomBytes(3_000_000);
  far!.once('tunnel', (tunnel) => tunnel.end(bytes));

  const tunnel = (await near!.reachHolder(far!.id))!;
  await until(() => tunnel.readableLength > 0);
  // Messages keep their order, so each of these waits for all that was sent before.
  for (let turn = 0; turn < 5; turn++) (await near!.reachHolder(far!.id))!.destroy();

  expect(tunnel.readableLength).toBeLessThan(300_000);
  expect((await buffer(tunnel)).equals(bytes)).toBe(true);
});

describe('a poll for a paper at another replica', () => {
  async function beginPaper() {
    const database = await postgres.newDatabase();
    const start = async (poll_wait: number) =>
      startPapers(
        { allow_private_urls: true, wait: 0, poll_wait },
        { records: (await startStore(database)).papers },
      );
    const downloads = [];
    const { url } = await serveHttp((_req, res) => downloads.push(res));
    const [first, hasty, patient] = [await start(0), await start(0), await start(25)];
    const { paper_id } = await first.extract({ url });
    await until(() => downloads[0]);
    return { url, paper_id, downloads, first, hasty, patient };
  }

  test('joins the job by its id or its URL, and gets the paper', async () => {
    const { url, paper_id, downloads, hasty, patient } = await beginPaper();
    for (const args of [{ paper_id }, { url }])
      expect(await hasty.extract(args)).toMatchObject({ status: 'running', paper_id });

    downloads[0].end(await pdfSaying('Shared words'));

    expect((await patient.extract({ paper_id })).markdown).toContain('Shared words');
    expect(downloads).toHaveLength(1);
  });

  test('learns why the job failed', async () => {
    const { paper_id, downloads, patient } = await beginPaper();
    downloads[0].end('Not a PDF');
    await expect(patient.extract({ paper_id })).rejects.toMatchObject(refusal('not_a_pdf'));
  });

  test('learns that its replica has stopped', async () => {
    const { paper_id, first, patient } = await beginPaper();
    await first.papers.close();
    await expect(patient.extract({ paper_id })).rejects.toMatchObject(refusal('shutting_down'));
  });
});

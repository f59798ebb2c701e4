import { answered, ask, clientTool, user } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { fullServer } from '../support/full-server.js';
import { openAiClient } from '../support/gateway.js';
import { send } from '../support/http.js';
import { startNginx } from '../support/nginx.js';
import { echoThrough, installMcpCli } from '../support/mcp-cli.js';
import { startPostgres } from '../support/postgres.js';
import { program } from '../support/registry.js';
import { relayClient } from '../support/relay-client.js';
import { repeatResults, startModel, type ScriptedModel } from '../support/scripted-model.js';
import { everythingServer } from '../support/servers.js';
import { until } from '../support/until.js';

const key = 'sesame-1234';
const headers = { authorization: `Bearer ${key}` };
const PING = { jsonrpc: '2.0', id: 2, method: 'ping' };

let model: ScriptedModel;
let replicas: Awaited<ReturnType<typeof serveToolspan>>[];
let url: string;
let mcpCli: string[];

beforeAll(async () => {
  mcpCli = await installMcpCli();
  model = await startModel();
  const config = {
    api_key: key,
    inference_server: { base_url: model.url },
    storage: { url: await (await startPostgres()).newDatabase() },
    registry: { enabled: true },
    mcp_servers: { everything: everythingServer(), full: await fullServer('legacy') },
  };
  const cwd = tempFolder({ 'config.json': config });
  replicas = await Promise.all([0, 1].map(() => serveToolspan([], { cwd, timeoutMs: 60_000 })));
  url = await startNginx(replicas.map((replica) => replica.url));
}, 300_000);

const logOf = ({ output }) => output.stdout + output.stderr;
const forwardedSoFar = () => replicas.flatMap((it) => logOf(it).match(/"forwarded":true/g) ?? []).length;

/** The replica that served the request with this id. */
const servedBy = (id: string) => until(() => replicas.find((replica) => logOf(replica).includes(`"${id}"`)));

/** What a request in the new session needs. */
async function openSessionAt(holder: string) {
  const mcp = { ...headers, accept: 'application/json, text/event-stream' };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'c', version: '1' } };
  const opened = await send(
    `${holder}/mcp`,
    { jsonrpc: '2.0', id: 1, method: 'initialize', params },
    { headers: mcp },
  );
  return { headers: { ...mcp, 'mcp-session-id': opened.headers.get('mcp-session-id')! } };
}

async function beginMixedRound(id: string) {
  model.script({ calls: [{ name: 'get-sum', args: { a: 2, b: 3 } }, { name: 'mine' }] }, repeatResults);
  const tools = [clientTool('mine')];
  const round = (messages, requestId: string) =>
    ask(openAiClient(url, key), 'streamed', { messages, tools }, { headers: { 'x-request-id': requestId } });
  const { message } = await round([user('Go')], `${id}-begin`);
  return {
    first: await servedBy(`${id}-begin`),
    async end() {
      const { text } = await round([user('Go'), ...answered(message)], `${id}-end`);
      return { text, by: await servedBy(`${id}-end`) };
    },
  };
}

test('a mixed round begun on one replica ends on the other', async () => {
  const { first, end } = await beginMixedRound('mixed');
  const { text, by } = await end();
  expect(text).toBe('The sum of 2 and 3 is 5.|client result');
  expect(by.url).not.toBe(first.url);
});

test('a conversation goes on wherever its next message lands', async () => {
  model.script({ text: '1' }, { text: '2' }, { text: '3' });
  for (const message of ['a', 'b', 'c'])
    await send(`${url}/chat`, { message, session_id: 's', model: 'scripted' }, { headers });
  expect(model.bodies[2].messages.map(({ content }) => content).slice(-5)).toEqual(['a', '1', 'b', '2', 'c']);
});

test('a gadget published on one replica is found on both, and its version is taken on both', async () => {
  const onBoth = async (path: string, body?: object) => [
    await send(url + path, body, { headers }),
    await send(url + path, body, { headers }),
  ];
  const statuses = (responses) => responses.map(({ status }) => status);
  const gadget = (body: string) => ({ qasm: program(body), metadata: { name: 'shared', version: '1.0.0' } });

  expect(statuses(await onBoth('/gadgets/shared/1.0.0'))).toEqual([404, 404]);
  await send(`${url}/ingest`, gadget('h q[0];'), { headers });
  expect(statuses(await onBoth('/gadgets/shared/1.0.0'))).toEqual([200, 200]);
  expect(statuses(await onBoth('/ingest', gadget('x q[0];')))).toEqual([409, 409]);
});

test('mcp-cli lists the tools and calls one over SSE', async () => {
  const before = forwardedSoFar();
  expect(
    await echoThrough([...mcpCli, '--sse', `${url}/mcp-server/sse?key=${key}`], 'through two replicas'),
  ).toBe(0);
  expect(forwardedSoFar()).toBeGreaterThan(before);
});

describe.each([
  ['Streamable HTTP', '/mcp', 'legacy'],
  ['SSE', '/sse', 'legacy'],
  ['2026-07-28', '/mcp', 'modern'],
] as const)('a client over %s', (_name, path, era) => {
  test('sends and gets megabytes, unchanged, in calls that run at once', async () => {
    const { call } = await relayClient(url + path, { key, era });
    const messages = ['a', 'b', 'c', 'd'].map((letter) =>
      Array.from({ length: 80_000 }, (_, at) => `${letter}${at}é🙂`).join(),
    );
    const results = await Promise.all(messages.map((message) => call('echo', { message })));
    expect(results.map((result, at) => result === `Echo: ${messages[at]}`)).toEqual(Array(4).fill(true));
  });

  test("answers a server's questions", async () => {
    const before = forwardedSoFar();
    const { answers } = await relayClient(url + path, { key, era, name: 'Ada' });
    for (let turn = 0; turn < 3; turn++) {
      expect(Object.values(await answers('test_input_required_result_elicitation'))).toEqual([
        { action: 'accept', content: { name: 'Ada' } },
      ]);
    }
    await until(() => forwardedSoFar() > before);
  });
});

test('a request for a frozen holder is refused, and its session goes on once the holder does', async () => {
  const [holder, other] = replicas;
  const inSession = await openSessionAt(holder.url);
  const ping = () => send(`${other.url}/mcp`, PING, inSession);

  holder.child.kill('SIGSTOP');
  const refused = await ping().finally(() => holder.child.kill('SIGCONT'));

  expect(refused).toMatchObject({ status: 503, body: { error: { data: { code: 'replica_unreachable' } } } });
  expect((await ping()).status).toBe(200);
});

// Last, since it leaves one replica.
test('after SIGKILL, its mixed round ends on the other replica, which cuts its streams and disowns its sessions', async () => {
  const { first, end } = await beginMixedRound('killed');
  const other = replicas.find((replica) => replica !== first)!;
  const inSession = await openSessionAt(first.url);
  const stream = await fetch(`${other.url}/mcp`, inSession);
  expect(stream.status).toBe(200);

  first.child.kill('SIGKILL');

  await expect(stream.text()).rejects.toThrow('terminated');
  expect(await send(`${url}/mcp`, PING, inSession)).toMatchObject({
    status: 404,
    body: { error: { data: { code: 'unknown_session' } } },
  });
  const { text, by } = await end();
  expect([text, by.url]).toEqual(['The sum of 2 and 3 is 5.|client result', other.url]);
});

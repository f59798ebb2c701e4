import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import OpenAI from 'openai';
import { answered, ask, clientTool, user } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { linesOf, tempFolder } from '../support/files.js';
import { send } from '../support/http.js';
import { loadServer } from '../support/load-server.js';
import { startPostgres } from '../support/postgres.js';
import { chunk, sse } from '../support/scripted-model.js';
import { until } from '../support/until.js';

const KEYS = ['key-alpha', 'key-bravo', 'key-charlie'];
const KINDS = ['whole', 'streamed', 'whole, mixed', 'streamed, mixed', 'POST /chat'];
const TOKEN = /<(\d+)\.\d+>/g;
const TIMEOUT_MS = 120_000;

let postgres, gateway, file, gate, conversations;
let turns = 0;
/** Says whether to cut the model's answer to a request that ends with this message. */
let cuts: (last) => boolean;

/** Writes each user's message with the server that it names, then repeats all that it was shown. */
function model({ body: { messages, tools, stream } }, res) {
  const last = messages.at(-1);
  if (cuts(last)) {
    res.writeHead(200, { 'content-type': stream ? 'text/event-stream' : 'application/json' });
    return void res.write(stream ? sse(chunk({ content: 'Half' })) : '{"choices": [', () => res.destroy());
  }
  if (last.role !== 'user') return { fields: { content: messages.map(({ content }) => content).join('|') } };
  const [server, text] = last.content.split(' ');
  const own = tools.some((tool) => tool.function.name === 'local') ? [{ name: 'local' }] : [];
  return { calls: [{ name: `${server}__write`, args: { file, text, gate } }, ...own] };
}

function conversation(number: number) {
  const kind = KINDS[number % KINDS.length];
  // With the SDK's own retries left on.
  const openai = new OpenAI({ baseURL: `${gateway.url}/v1`, apiKey: KEYS[number % KEYS.length] });
  const mode = kind.startsWith('whole') ? 'whole' : 'streamed';
  const tools = kind.endsWith('mixed') ? [clientTool('local')] : undefined;
  let history = [];

  async function say(message: string) {
    if (kind === 'POST /chat') {
      // Every key uses the same ids.
      const body = { message, model: 'scripted', session_id: `s${Math.floor(number / 15)}` };
      return (await openai.post<{ response: string }>(`${gateway.url}/chat`, { body })).response;
    }
    const messages = [...history, user(message)];
    let reply = await ask(openai, mode, { messages, tools });
    if (reply.calls?.length) {
      messages.push(...answered(reply.message));
      reply = await ask(openai, mode, { messages, tools });
    }
    history = [...messages, { role: 'assistant', content: 'Done' }];
    return reply.text;
  }
  return { number, kind, say };
}

/** One turn of every conversation, all at once. Whatever happens, the promises that always hold are checked. */
async function wave(serverOf: (number: number) => string = (number) => (number % 2 ? 'one' : 'two')) {
  const turn = ++turns;
  const outcomes = await Promise.all(
    conversations.map(async ({ number, kind, say }) => {
      const token = `<${number}.${turn}>`;
      const ending = await say(`${serverOf(number)} ${token}`).then(
        (text) => ({ text, wrote: text.includes(`wrote ${token}`) }),
        (error) => ({ error }),
      );
      return { number, kind, token, ...ending };
    }),
  );
  const written = linesOf(file);
  expect(written.filter((token, at) => written.indexOf(token) !== at)).toEqual([]);
  for (const { number, token, text, wrote, error } of outcomes) {
    if (wrote) expect(written).toContain(token);
    if (error) expect(error.code).toMatch(/^(store_unavailable|model_\w+|upstream_\w+)$/);
    else
      expect(new Set([...text.matchAll(TOKEN)].map((match) => Number(match[1])))).toEqual(new Set([number]));
  }
  return outcomes;
}

/** A wave that meets the fault when all its tools have written and none has answered. */
async function waveWith(fault: () => unknown) {
  const before = linesOf(file).length;
  writeFileSync(gate, '');
  const outcomes = wave();
  await until(() => linesOf(file).length >= before + conversations.length, 60_000);
  await fault();
  rmSync(gate);
  return outcomes;
}

async function expectService(serverOf?) {
  expect((await wave(serverOf)).filter(({ wrote }) => !wrote)).toEqual([]);
}

const callPid = (server: string) =>
  send(`${gateway.url}/tools/${server}__pid`, {}, { headers: { authorization: `Bearer ${KEYS[0]}` } });

async function pidOf(server: string) {
  const { status, body } = await callPid(server);
  expect([status, Number(body) > 1]).toEqual([200, true]);
  return Number(body);
}

beforeAll(async () => {
  postgres = await startPostgres();
  const cwd = tempFolder({
    'config.json': {
      mcp_servers: { one: loadServer(), two: loadServer(), hasty: { ...loadServer(), timeout: 2 } },
      storage: { url: await postgres.newDatabase() },
      security: { auth: { api_keys: KEYS.map((key) => ({ key, requests_per_minute: 100_000 })) } },
    },
  });
  [file, gate] = [join(cwd, 'written'), join(cwd, 'gate')];
  gateway = await serveToolspan(['--config', 'config.json'], { cwd });
  gateway.model.always(model);
  conversations = Array.from({ length: 50 }, (_, number) => conversation(number));
}, TIMEOUT_MS);

beforeEach(() => {
  cuts = () => false;
});

describe('under 50 concurrent conversations', () => {
  const slowTest = (name, run) => test(name, run, TIMEOUT_MS);

  slowTest('MCP servers that are killed in mid-call are reported to the model, and come back', async () => {
    await expectService();
    const pids = [await pidOf('one'), await pidOf('two')];
    const outcomes = await waveWith(() => pids.forEach((pid) => process.kill(pid, 'SIGKILL')));
    for (const { text } of outcomes) expect(text).toMatch(/SIGKILL. The tool may or may not have run/);
    await expectService();
  });

  slowTest('an MCP server that hangs costs only its own calls, which time out', async () => {
    const pid = await pidOf('hasty');
    process.kill(pid, 'SIGSTOP');
    const outcomes = await wave((number) => (number % 2 ? 'hasty' : 'one')).finally(() =>
      process.kill(pid, 'SIGCONT'),
    );
    for (const { number, text, token } of outcomes)
      expect(text).toContain(number % 2 ? 'timed out after 2 s' : `wrote ${token}`);
    await until(async () => (await callPid('hasty')).status === 200);
    await expectService();
  });

  slowTest(
    "a model's answer that is cut after a tool ran is an error that the SDK does not retry",
    async () => {
      const outcomes = await waveWith(() => (cuts = ({ role }) => role === 'tool'));
      for (const { error } of outcomes) expect(error.message).toMatch(/model server/i);
      cuts = () => false;
      await expectService();
    },
  );

  slowTest(
    "a model's answer that is cut before any tool ran is asked for again, unless it was shown",
    async () => {
      const seen = new Set();
      cuts = ({ role, content }) => role === 'user' && !seen.has(content) && Boolean(seen.add(content));
      for (const { kind, wrote, error } of await wave()) {
        if (kind.startsWith('streamed') && error) expect(error.message).toMatch(/model server/i);
        else expect(wrote).toBe(true);
      }
      cuts = () => false;
      await expectService();
    },
  );

  slowTest(
    'while PostgreSQL is down only what needs it fails, and afterwards every history goes on',
    async () => {
      const [earlier] = (await wave()).slice(-1);
      const outcomes = [...(await waveWith(postgres.stop)), ...(await wave())];
      for (const { kind, wrote, error } of outcomes) {
        if (kind === 'whole' || kind === 'streamed') expect(wrote).toBe(true);
        else
          expect(error).toMatchObject({
            code: 'store_unavailable',
            message: expect.stringContaining('storage.url'),
          });
      }
      await postgres.start();
      const after = await wave();
      expect(after.filter(({ wrote }) => !wrote)).toEqual([]);
      expect(after.at(-1).text).toContain(`wrote ${earlier.token}`);
    },
  );
});

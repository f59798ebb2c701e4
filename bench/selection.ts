import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { installPythonPackages } from '../__tests__/support/python-packages.js';
import { Log } from '../src/base/log.js';
import type { ChatContext } from '../src/chat/chat-request.js';
import { Offer } from '../src/chat/offer.js';
import { Hints } from '../src/chat/selection/hints.js';
import { Ranker } from '../src/chat/selection/ranker.js';
import { Selector } from '../src/chat/selection/selector.js';
import { parseConfig } from '../src/config/parse-config.js';
import { Models } from '../src/models/routing/models.js';
import { Catalog } from '../src/tools/catalog.js';
import type { Tool, ToolSource } from '../src/tools/source.js';

type ServedTool = Tool & { server: string };
type Method = 'lexical' | 'hybrid';

const DATA = process.env.TOOLSPAN_TEST_DATA;
if (!DATA) {
  console.log('Skipped: set TOOLSPAN_TEST_DATA to a folder with tools/toole.json and tools/mcp-tools.json.');
  process.exit(0);
}
const read = (name: string): unknown => JSON.parse(readFileSync(join(DATA, 'tools', name), 'utf8'));
const toole = read('toole.json') as { tools: Tool[]; queries: { query: string; tool: string }[] };
const mcpTools = read('mcp-tools.json') as ServedTool[];
const queries = toole.queries.map(({ query }) => query);

const RUNS = 200;
const redact = (text: string): string => text;
const log = Log.create({ level: 'warn', stream: process.stderr, redact });
const context: ChatContext = { log, via: 'bench', callerId: '', signal: new AbortController().signal };

function sourcesOf(tools: ServedTool[]): ToolSource[] {
  return [...new Set(tools.map(({ server }) => server))].map((name) => ({
    name,
    tools: tools.filter(({ server }) => server === name),
    start: () => Promise.resolve(),
    status: () => ({ state: 'connected' }),
    call: () => Promise.reject(new Error('The benchmark calls no tool.')),
    close: () => Promise.resolve(),
  }));
}

/** `url` is the embedding server's. Without one, ranking is lexical and no model is asked. */
function setUp(tools: ServedTool[], { url, limit }: { url?: string | undefined; limit?: number } = {}) {
  const { config } = parseConfig({
    inference_server: { base_url: url ?? 'http://127.0.0.1:0/v1' },
    tools: { max_offered: limit, embedding_model: url && 'all-MiniLM-L6-v2' },
  });
  const models = new Models(config);
  const catalog = new Catalog({ sources: sourcesOf(tools), config: config.tools, redact, log });
  const selector = new Selector({ models, catalog, config });
  async function select(content: string) {
    const messages = [{ role: 'user', content }];
    const request = { messages, tools: [], toolChoice: undefined, fields: {}, toolGlobs: undefined };
    const selection = selector.begin(request, context);
    const offered = (await selection.offer(messages)).tools('all');
    return { offered, method: selection.report?.ranking };
  }
  const ranker = new Ranker({ models, embeddingModel: config.tools.embedding_model });
  return { snapshot: catalog.snapshot, select, ranker };
}

/** The tools' vectors are made in the background, and ranking is lexical until then. */
async function untilRanked<T extends { method: Method | undefined }>(method: Method, rank: () => Promise<T>) {
  for (let tries = 0; tries < 600; tries++) {
    const ranking = await rank();
    if (ranking.method === method) return ranking;
    await sleep(500);
  }
  throw new Error(`Ranking did not become ${method} in 5 minutes.`);
}

async function recall(method: Method, url?: string): Promise<void> {
  const tools = toole.tools.map((tool) => ({
    ...tool,
    server: 'toole',
    inputSchema: { type: 'object' as const },
  }));
  const { snapshot, ranker } = setUp(tools, { url });
  const hints = new Hints({});
  const places: number[] = [];
  for (const { query, tool } of toole.queries) {
    const asked = { passages: [{ text: query, weight: 1 }], among: snapshot.entries, count: 20 };
    const { best } = await untilRanked(method, () => ranker.rank(snapshot, { ...asked, hints }, context));
    places.push(best.findIndex(({ entry }) => entry.tool.name === tool));
  }
  for (const [parity, half] of ['development', 'held-out'].entries()) {
    const own = places.filter((_, at) => at % 2 === parity);
    const within = (k: number): string =>
      `${((100 * own.filter((place) => place >= 0 && place < k).length) / own.length).toFixed(1)}% at ${k}`;
    console.log(`recall, ${method}, ${half} half: ${within(5)}, ${within(20)}`);
  }
}

async function cpuMs(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

async function speed(method: Method, url?: string): Promise<void> {
  const tools = Array.from({ length: 5000 }, (_, at) => {
    const tool = mcpTools[at % mcpTools.length];
    return { ...tool, server: `${tool.server}-${Math.floor(at / mcpTools.length)}` };
  });
  const { select } = setUp(tools, { url });
  if (method === 'lexical') {
    const stalls = monitorEventLoopDelay({ resolution: 1 });
    stalls.enable();
    const ms = await cpuMs(() => select('Hello'));
    console.log(
      `index of 5,000 tools: ${ms.toFixed(0)} ms CPU, longest stall ${(stalls.max / 1e6).toFixed(0)} ms`,
    );
    stalls.disable();
  }
  await untilRanked(method, () => select('Hello'));
  // Made of the tools' own words, so that nearly every one of them matches.
  const pasted = mcpTools
    .map(({ description }) => description)
    .join(' ')
    .repeat(3);
  const long = (run: number): string => pasted.slice(run * 300, run * 300 + 100_000);
  const short = (run: number): string => queries[run];
  // A repeated message has its vector in the cache, which leaves the ranking without the request.
  for (const [name, message] of Object.entries({ short, long, repeated: short })) {
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) times.push(await cpuMs(() => select(message(run))));
    times.sort((a, b) => a - b);
    const [median, p95] = [0.5, 0.95].map((share) => times[RUNS * share].toFixed(2));
    console.log(`5,000 tools, ${method}, ${name} message: median ${median} ms CPU, p95 ${p95}`);
  }
}

async function promptBytes(limit: number): Promise<void> {
  const bytesOf = (tools: readonly { bytes: Buffer }[]): number =>
    Buffer.byteLength(`[${tools.map(({ bytes }) => bytes).join(',')}]`);
  const { snapshot, select } = setUp(mcpTools, { limit });
  const all = bytesOf(new Offer([], snapshot).tools('all'));
  let sum = 0;
  for (const query of queries.slice(0, RUNS)) sum += bytesOf((await select(query)).offered);
  const saved = (100 * (1 - sum / RUNS / all)).toFixed(1);
  console.log(`prompt bytes, limit ${limit}: ${Math.round(sum / RUNS)} of ${all}, ${saved}% saved`);
}

console.log(`${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}`);
await recall('lexical');
await speed('lexical');
for (const limit of [128, 32]) await promptBytes(limit);

if (!process.argv.includes('--lexical')) {
  const { python } = await installPythonPackages(
    'onnxruntime==1.22.1',
    'tokenizers==0.22.1',
    'huggingface-hub==0.35.3',
  );
  const script = fileURLToPath(new URL('embedding-server.py', import.meta.url));
  const server = spawn(python, [script], { stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [port] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
    if (!Buffer.isBuffer(port)) throw new Error('The embedding server did not start.');
    const url = `http://127.0.0.1:${Number(port.toString())}/v1`;
    await recall('hybrid', url);
    await speed('hybrid', url);
  } finally {
    server.kill();
  }
}

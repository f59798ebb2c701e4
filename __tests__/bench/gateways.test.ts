import { text } from 'node:stream/consumers';
import { byUrl } from '../../bench/gateways/contenders/by-url.js';
import { launched } from '../../bench/gateways/contenders/launched.js';
import { FLOOR, toolspan } from '../../bench/gateways/contenders/own.js';
import { openRig } from '../../bench/gateways/rig/open-rig.js';
import { runWorkloads } from '../../bench/gateways/run-workloads.js';
import { WORKLOADS } from '../../bench/gateways/workloads.js';
import { onCleanup } from '../support/cleanup.js';
import { tempFolder } from '../support/files.js';
import { serveHttp } from '../support/http.js';

const describeOnLinux = process.platform === 'linux' ? describe : describe.skip;

describeOnLinux('the benchmark', () => {
  let rig;

  beforeAll(async () => {
    rig = await openRig({ folder: tempFolder() });
    onCleanup(rig.close);
  });

  function run(names: string[], contenders) {
    const workloads = WORKLOADS.filter(({ name }) => names.includes(name));
    return runWorkloads(rig, { workloads, contenders, warmup: 0, seconds: 0, runs: 1 }, () => undefined);
  }

  /** A gateway that passes requests on to the model, and changes its replies. */
  async function relay(change: (reply: string) => string, can = ['chat']) {
    const { port } = await serveHttp(async (req, res) => {
      const reply = await fetch(rig.modelOrigin + req.url, { method: 'POST', body: await text(req) });
      res.writeHead(reply.status).end(change(await reply.text()));
    });
    return byUrl({ url: `http://127.0.0.1:${port}`, can });
  }

  test('measures Toolspan and the floor', async () => {
    const results = await run(['stream', 'round', 'sse'], [FLOOR, toolspan()]);
    const figures = { rps: expect.anything(), cpuUs: expect.anything(), busy: expect.anything() };
    expect(results).toEqual([
      { workload: 'stream', contender: 'floor', figures },
      { workload: 'stream', contender: 'toolspan', figures },
      { workload: 'round', contender: 'toolspan', figures },
      { workload: 'sse', contender: 'toolspan', figures },
    ]);
    for (const result of results) expect(result.figures.cpuUs.median).toBeGreaterThan(0);
  }, 60_000);

  let first: string;
  test.each([
    ['changes the text', 'whole', (reply) => reply.replace('parcel', 'letter'), 'wrong text'],
    ['answers from a cache', 'whole', (reply) => (first ??= reply), 'wrong text'],
    ['changes the finish reason', 'whole', (reply) => reply.replace('"stop"', '"length"'), 'wrong finish'],
    ['drops a chunk', 'stream', (reply) => reply.replace(/data: .*Monday.*\n\n/, ''), 'wrong text'],
    ['leaves out [DONE]', 'stream', (reply) => reply.replace('data: [DONE]', ''), 'without [DONE]'],
    ['breaks the JSON of a chunk', 'stream', (reply) => reply.replace('}]}', '}]'), 'JSON'],
  ])('gives no figures to a contender that %s', async (_, workload, change, reason) => {
    expect(await run([workload], [await relay(change)])).toEqual([
      { workload, contender: 'other', figures: {}, failure: expect.stringContaining(reason) },
    ]);
  });

  test('fails a contender that should add the tools and does not', async () => {
    const [{ failure }] = await run(['whole'], [await relay((reply) => reply, ['chat', 'tools'])]);
    expect(failure).toContain('the model was offered 0 tools, not 25');
  });

  test('goes on past contenders that do not install or start, and says why', async () => {
    const exits = launched(() => ({ command: [process.execPath, '-e', 'console.log("no config")'] }));
    const results = await run(
      ['whole'],
      [
        { ...FLOOR, install: () => Promise.reject(new Error('no such package')) },
        { ...FLOOR, install: () => exits },
        await relay((reply) => reply),
      ],
    );
    expect(results.map(({ failure }) => failure)).toEqual([
      'did not install: no such package',
      'did not start: it exited with 0: no config',
      undefined,
    ]);
  });
});

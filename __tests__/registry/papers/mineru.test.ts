import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { parseConfig } from '../../../src/config/parse-config.js';
import { papersSchema } from '../../../src/config/papers-schema.js';
import { Secrets } from '../../../src/config/redactor.js';
import { runMineru } from '../../../src/registry/papers/mineru/run-mineru.js';
import { onCleanup } from '../../support/cleanup.js';
import { linesOf, ROOT, tempFolder } from '../../support/files.js';
import { closedPort, serveHttp } from '../../support/http.js';
import { refusal, startPapers, startStore } from '../../support/papers.js';
import { pdfSaying } from '../../support/pdf.js';
import { isRunning } from '../../support/processes.js';
import { until } from '../../support/until.js';

const PDF = Buffer.from('%PDF-1.7');
const run = (mineru, signal = new AbortController().signal) =>
  runMineru(PDF, papersSchema.parse({ mineru }).mineru, signal);

function imitation(MODE = 'work', ...more) {
  const LOG = join(tempFolder(), 'runs');
  const args = [
    join(ROOT, '__tests__/fixtures/mineru.mjs'),
    'parse',
    '{input}',
    '--output',
    '{output}',
    ...more,
  ];
  return {
    mineru: { command: process.execPath, args, env: { MODE, LOG } },
    runs: () => linesOf(LOG).map((line) => JSON.parse(line)),
  };
}

test('MinerU runs once for one content under any name, and its papers are stored apart', async () => {
  const pdf = await pdfSaying('Plain');
  const folders = [tempFolder({ 'a.pdf': pdf, 'b.pdf': pdf })];
  const { papers: records } = await startStore();
  const { mineru, runs } = imitation();
  const embedded = await startPapers({ folders }, { records });
  expect(await embedded.extract({ pdf_path: 'a.pdf' })).toMatchObject({ engine: 'unpdf' });

  const { extract } = await startPapers({ folders, mineru }, { records });
  const [paper, together] = await Promise.all([
    extract({ pdf_path: 'a.pdf' }),
    extract({ pdf_path: 'b.pdf' }),
  ]);
  const markdown = '# Title\n\n$$\\frac{1}{2}$$\n\n[Figure]\n\nFig. 1. A circuit.\n';
  expect(paper).toMatchObject({ engine: 'mineru', pages: 1, markdown });
  expect([together, await extract({ pdf_path: 'b.pdf' })]).toEqual([paper, paper]);
  expect(runs()).toHaveLength(1);
});

test("the command gets its arguments untouched and none of the gateway's keys, and leaves no files", async () => {
  process.env.MODEL_KEY = 'hush';
  onCleanup(() => delete process.env.MODEL_KEY);
  const { mineru, runs } = imitation('nested', '$HOME; *');
  expect(await run(mineru)).toContain('# Title');
  const [{ input, header, rest, env }] = runs();
  expect([header, rest, existsSync(input)]).toEqual(['%PDF-', ['$HOME; *'], false]);
  expect(env).toContain('PATH');
  expect(env).not.toContain('MODEL_KEY');
});

test("a command's failure names the cause", async () => {
  await expect(run(imitation('fail').mineru)).rejects.toThrow('exited with code 3 (CUDA out of memory)');
  await expect(run(imitation('silent').mineru)).rejects.toThrow('wrote no paper.md');
  await expect(run({ command: join(tempFolder(), 'mineru-kit') })).rejects.toThrow('was not found');
});

test('closing ends the command and what it started', async () => {
  const { mineru, runs } = imitation('hang');
  const folders = [tempFolder({ 'a.pdf': await pdfSaying('Plain') })];
  const { extract, papers } = await startPapers({ folders, mineru, wait: 0 });
  await extract({ pdf_path: 'a.pdf' });
  const { pids, input } = await until(() => runs()[0]);
  expect(pids.map(isRunning)).toEqual([true, true]);
  await papers.close();
  await until(() => !pids.some(isRunning));
  expect(existsSync(input)).toBe(false);
});

/** Imitates MinerU 4's task API. The last of the results repeats. */
async function serveApi(...results) {
  const requests = [];
  const { url } = await serveHttp(async (request, response) => {
    requests.push({
      line: `${request.method} ${request.url}`,
      headers: request.headers,
      body: await buffer(request),
    });
    const [status, body] =
      request.method === 'GET' ? (results.length > 1 ? results.shift() : results[0]) : [202, {}];
    response.writeHead(status).end(JSON.stringify({ task_id: 'job_1', ...body }));
  });
  return { url, requests };
}

test('the HTTP API gets the bytes, the key and the options, and is polled', async () => {
  const done = { files: [{ error: null, content: { markdown: '$x$ ![A plot](images/1.jpg)' } }] };
  const { url, requests } = await serveApi([202, { files: [{}] }], [200, done]);
  expect(await run({ url, api_key: 'hush', options: { tier: 'basic' } })).toBe('$x$ [Figure: A plot]');
  expect(requests).toMatchObject([
    {
      line: 'POST /v1/tasks?tier=basic&filename=paper.pdf',
      headers: { authorization: 'Bearer hush' },
      body: PDF,
    },
    { line: 'GET /v1/tasks/job_1/result' },
    { line: 'GET /v1/tasks/job_1/result' },
  ]);
});

test("the HTTP API's failure names the cause, but not the key", async () => {
  const failing = await serveApi([409, { files: [{ error: { message: 'No models for hush-123456' } }] }]);
  await expect(run({ url: failing.url, api_key: 'hush-123456' })).rejects.toMatchObject(
    refusal('mineru_failed', '409 (No models for ***)'),
  );
  const other = await serveHttp((_, response) => response.writeHead(404).end('Not found'));
  await expect(run({ url: other.url })).rejects.toThrow("not a reply of MinerU 4's task API");
  await expect(run({ url: `http://127.0.0.1:${await closedPort()}` })).rejects.toThrow('did not answer');
});

test('an abandoned task is cancelled on the server', async () => {
  const { url, requests } = await serveApi([202, {}]);
  const controller = new AbortController();
  const running = run({ url }, controller.signal);
  await until(() => requests.length > 1);
  controller.abort();
  await expect(running).rejects.toThrow();
  expect(requests.map(({ line }) => line)).toContain('DELETE /v1/tasks/job_1');
});

test('the config needs one way to reach MinerU, and its keys are hidden', () => {
  const parse = (mineru) => parseConfig({ registry: { papers: { mineru } } }).config;
  expect(() => parse({})).toThrow('either "command" or "url"');
  expect(() => parse({ command: 'x', args: ['parse'] })).toThrow('{input} and {output}');
  for (const mineru of [
    { url: 'http://mineru.test', api_key: 'hush-123456' },
    { command: 'x', env: { MINERU_API_KEY: 'hush-123456' } },
    { command: 'x', args: ['{input}', '{output}', '--api-key', 'hush-123456'] },
  ]) {
    expect(new Secrets().add(parse(mineru), {}).redact('a hush-123456')).toBe('a ***');
  }
});

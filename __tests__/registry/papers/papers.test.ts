import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import fc from 'fast-check';
import { deferred } from '../../../src/base/wait.js';
import { splitIntoParts } from '../../../src/registry/papers/split-into-parts.js';
import { onCleanup } from '../../support/cleanup.js';
import { tempFolder } from '../../support/files.js';
import { serveHttp } from '../../support/http.js';
import { refusal, startPapers, startStore } from '../../support/papers.js';
import { pdfSaying, writePdf } from '../../support/pdf.js';
import { until } from '../../support/until.js';

describe('with files', () => {
  let folder, extract, analyze;
  beforeAll(async () => {
    const whole = await pdfSaying('Whole');
    folder = tempFolder({
      'a/paper.pdf': await pdfSaying('We prepare a Bell state and teleport it.'),
      'b/paper.pdf': await pdfSaying('Another paper'),
      'long.pdf': await pdfSaying(Array.from({ length: 300 }, (_, n) => `word${n}`).join(' ')),
      'scan.pdf': await writePdf((pdf) => pdf.rect(50, 50, 400, 600).fill('gray')),
      'half.pdf': await writePdf((pdf) => pdf.text('Cover').addPage().rect(9, 9, 90, 90).fill('gray')),
      'book.pdf': await writePdf((pdf) => pdf.addPage().addPage().addPage()),
      'locked.pdf': await pdfSaying('Secret', { userPassword: 'open' }),
      'cut.pdf': whole.subarray(0, 200),
      'page.pdf': '<!DOCTYPE html><title>Abstract</title>',
      'empty.pdf': '',
      'notes.md': 'Two EPR pairs are needed.',
    });
    const listGadgets = async () => [{ name: 'bell-pair', version: '1.0.0', description: null, tags: [] }];
    ({ extract, analyze } = await startPapers(
      { folders: [folder], max_pages: 3, part_chars: 1000 },
      { listGadgets },
    ));
  });

  test('two files of one name do not collide', async () => {
    const [a, b] = await Promise.all(['a', 'b'].map((name) => extract({ pdf_path: `${name}/paper.pdf` })));
    expect(a).toMatchObject({ status: 'done', engine: 'unpdf', pages: 1, parts: 1, warnings: [] });
    expect([a.markdown, b.markdown]).toEqual([
      'We prepare a Bell state and teleport it.\n',
      'Another paper\n',
    ]);
  });

  test('a changed file is read again', async () => {
    for (const text of ['First draft', 'Final draft']) {
      writeFileSync(join(folder, 'draft.pdf'), await pdfSaying(text));
      expect((await extract({ pdf_path: 'draft.pdf' })).markdown).toBe(`${text}\n`);
    }
  });

  test('following "next" yields every part of a long paper', async () => {
    let reply = await extract({ pdf_path: 'long.pdf' });
    let text = reply.markdown;
    while (reply.part < reply.parts) {
      reply = await extract(JSON.parse(/\{.*?\}/.exec(reply.next)[0]));
      text += reply.markdown;
    }
    expect(reply).toMatchObject({ part: 3, next: expect.stringContaining('end of the paper') });
    expect(text.trim().split(' ')).toEqual(Array.from({ length: 300 }, (_, n) => `word${n}`));
    await expect(extract({ paper_id: reply.paper_id, part: 4 })).rejects.toThrow('ends with part 3');
  });

  test.each([
    ['scan.pdf', 'no_text', 'registry.papers.mineru'],
    ['book.pdf', 'too_large', '4 pages, over the limit of 3'],
    ['locked.pdf', 'encrypted_pdf', 'password'],
    ['cut.pdf', 'damaged_pdf', 'damaged or incomplete'],
    ['page.pdf', 'not_a_pdf', 'web page'],
    ['empty.pdf', 'not_a_pdf', 'empty'],
    ['notes.md', 'not_a_pdf', 'not a PDF'],
  ])('%s is refused as %s', async (pdf_path, code, words) => {
    await expect(extract({ pdf_path })).rejects.toMatchObject(refusal(code, words));
  });

  test('pages without text are named in a warning', async () => {
    expect((await extract({ pdf_path: 'half.pdf' })).warnings).toEqual([
      expect.stringContaining('scanned: 2.'),
    ]);
  });

  test('a call needs one source that exists', async () => {
    await expect(extract({})).rejects.toThrow('exactly one');
    await expect(analyze({ paper_text: 'a', paper_path: 'notes.md' })).rejects.toThrow('exactly one');
    await expect(extract({ paper_id: 'paper-1' })).rejects.toMatchObject(refusal('paper_not_found'));
  });

  test("analysis takes a text, a text file, a PDF or a paper's id", async () => {
    const { paper_id } = await extract({ pdf_path: 'a/paper.pdf' });
    for (const args of [
      { paper_text: 'A Bell pair' },
      { paper_path: 'notes.md' },
      { paper_path: 'a/paper.pdf' },
      { paper_id },
    ]) {
      expect(await analyze(args)).toMatchObject({ status: 'done', gadgets: [{ name: 'bell-pair' }] });
    }
    await expect(analyze({ paper_path: '../notes.md' })).rejects.toMatchObject(refusal('path_not_found'));
  });
});

test('a slow paper is "running", and is polled by its arguments or its id with one download', async () => {
  const [pdf, gate] = [await pdfSaying('Slow'), deferred()];
  let downloads = 0;
  const { url } = await serveHttp((_, response) => {
    downloads++;
    void gate.promise.then(() => response.end(pdf));
  });
  const { extract, analyze } = await startPapers({ allow_private_urls: true, wait: 0, poll_wait: 0.01 });
  const first = await extract({ url });
  expect(first).toMatchObject({
    status: 'running',
    next: expect.stringContaining(`{"paper_id":"${first.paper_id}"}`),
  });
  expect(await extract({ url })).toEqual(first);
  expect(await analyze({ paper_id: first.paper_id })).toMatchObject({ status: 'running' });

  gate.resolve();
  expect(await until(async () => (await extract({ url })).markdown)).toBe('Slow\n');
  expect(await extract({ paper_id: first.paper_id })).toMatchObject({ status: 'done', markdown: 'Slow\n' });
  expect(downloads).toBe(1);
});

test('a failure is told once, and the next call tries again', async () => {
  const pdf = await pdfSaying('Back');
  const statuses = [503, 200];
  const { url } = await serveHttp((_, response) => response.writeHead(statuses.shift()).end(pdf));
  const { extract } = await startPapers({ allow_private_urls: true });
  await expect(extract({ url })).rejects.toMatchObject(refusal('download_failed', 'status 503'));
  expect((await extract({ url })).markdown).toBe('Back\n');
});

test('a ninth paper in progress is refused, and closing ends the other eight', async () => {
  const { url } = await serveHttp(() => undefined);
  const { extract, papers } = await startPapers({ allow_private_urls: true, wait: 0 });
  const jobs = await Promise.all(Array.from({ length: 8 }, (_, n) => extract({ url: `${url}/${n}` })));
  await expect(extract({ url })).rejects.toMatchObject(refusal('registry_busy', 'limit of 8'));
  await papers.close();
  await expect(extract({ paper_id: jobs[0].paper_id })).rejects.toMatchObject(refusal('shutting_down'));
});

test('a job ends at the time limit', async () => {
  const { url } = await serveHttp(() => undefined);
  const { extract } = await startPapers({ allow_private_urls: true, timeout: 0.05 });
  await expect(extract({ url })).rejects.toMatchObject(refusal('paper_timeout', 'registry.papers.timeout'));
});

test('a stored paper survives a restart, and goes four weeks after its last use', async () => {
  const url = `file:${join(tempFolder(), 'store.db')}`;
  const start = Date.now();
  const now = jest.spyOn(Date, 'now');
  onCleanup(() => now.mockRestore());
  const storeOnDay = (day) => {
    now.mockReturnValue(start + day * 86_400_000);
    return startStore(url);
  };
  const { papers } = await storeOnDay(0);
  await Promise.all([papers.save('used', 'a'), papers.save('unused', 'b')]);
  expect(await (await storeOnDay(27)).papers.find('used')).toBe('a');
  expect(await (await storeOnDay(29)).papers.find('used')).toBe('a');
  // Back in time, so that only a deleted row is missing.
  expect(await (await storeOnDay(1)).papers.find('unused')).toBeUndefined();
});

test('parts join to the text, keep to the size and never split a character', () => {
  const text = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '𝜓'), maxLength: 600, size: 'max' });
  fc.assert(
    fc.property(text, (whole) => {
      const parts = splitIntoParts(whole, 100);
      expect(parts.join('')).toBe(whole);
      expect(parts.every((part) => part.length <= 100 && part.isWellFormed())).toBe(true);
    }),
    { seed: 1 },
  );
});

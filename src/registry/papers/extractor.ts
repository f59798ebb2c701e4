import { createHash, subtle } from 'node:crypto';
import { Queues } from '../../base/queues.js';
import type { PapersConfig } from '../../config/papers-schema.js';
import type { PaperRecords } from '../../store/paper-records.js';
import { RegistryError } from '../registry-error.js';
import { TaskThreads } from '../threads/task-threads.js';
import { runMineru } from './mineru/run-mineru.js';
import type { Extraction, Paper } from './paper.js';
import type { PdfTasks } from './pdf-thread.js';

/** Raise this when the markdown of a PDF changes, so that stored papers are extracted again. */
const REVISION = 1;
/** Readers accept some junk before the header. */
const HEADER_WITHIN = 1024;

const isPdf = (bytes: Buffer): boolean => bytes.subarray(0, HEADER_WITHIN).includes('%PDF-');

/** Turns PDFs into stored papers, once for each content and engine. */
export class Extractor {
  readonly #config: PapersConfig;
  readonly #records: PaperRecords;
  readonly #threads = new TaskThreads<PdfTasks>('registry/papers/pdf-thread.js');
  readonly #queues = new Queues();

  constructor(config: PapersConfig, records: PaperRecords) {
    this.#config = config;
    this.#records = records;
  }

  async find(id: string): Promise<Paper | undefined> {
    const record = await this.#records.find(id);
    return record === undefined ? undefined : (JSON.parse(record) as Paper);
  }

  /** The id under which the paper is now stored. */
  async extract(bytes: Buffer, signal: AbortSignal): Promise<string> {
    if (!isPdf(bytes)) throw notPdf(bytes);
    const { mineru } = this.#config;
    const engine = mineru ? 'mineru' : 'unpdf';
    const sha256 = Buffer.from(await subtle.digest('SHA-256', new Uint8Array(bytes))).toString('hex');
    const recipe = JSON.stringify([sha256, engine, REVISION, mineru?.args, mineru?.options]);
    const id = `paper-${createHash('sha256').update(recipe).digest('hex').slice(0, 20)}`;
    // The same content may be on its way under another name.
    await this.#queues.run(id, signal, () => this.#store({ id, engine, sha256 }, bytes, signal));
    return id;
  }

  close(): Promise<void> {
    return this.#threads.close();
  }

  async #store(paper: Omit<Paper, keyof Extraction>, bytes: Buffer, signal: AbortSignal): Promise<void> {
    if ((await this.#records.find(paper.id)) !== undefined) return;
    await this.#records.save(paper.id, JSON.stringify({ ...paper, ...(await this.#run(bytes, signal)) }));
  }

  async #run(bytes: Buffer, signal: AbortSignal): Promise<Extraction> {
    const { mineru, max_pages: maxPages } = this.#config;
    if (!mineru) return this.#threads.run('extract', { bytes, maxPages }, signal);

    const pages = await this.#threads.run('countPages', { bytes, maxPages }, signal);
    // One at a time, since each run of MinerU can fill the machine's memory.
    const markdown = await this.#queues.run('mineru', signal, () => runMineru(bytes, mineru, signal));
    return { markdown, pages, warnings: [] };
  }
}

function notPdf(bytes: Buffer): RegistryError {
  const isWebPage = /<(!doctype html|html)/i.test(bytes.toString('latin1', 0, HEADER_WITHIN));
  const message = isWebPage
    ? 'This is a web page, not a PDF. Give the link to the PDF itself (on arXiv, /pdf/ in place of /abs/).'
    : `The file is ${bytes.length === 0 ? 'empty' : 'not a PDF'}.`;
  return new RegistryError(415, 'not_a_pdf', message);
}

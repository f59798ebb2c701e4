import { messageOf } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import { settlesWithin } from '../../base/wait.js';
import type { PapersConfig } from '../../config/papers-schema.js';
import type { PaperRecords } from '../../store/paper-records.js';
import { RegistryError } from '../registry-error.js';
import { Extractor } from './extractor.js';
import { Jobs, type Job } from './jobs.js';
import type { Paper, PaperSource } from './paper.js';

export type Reading = { status: 'done'; paper: Paper } | { status: 'running'; id: string };

/** Answers "is this paper ready?", and starts on it if nobody has. */
export class Library {
  readonly #config: PapersConfig;
  readonly #log: Log;
  readonly #jobs: Jobs;
  readonly #extractor: Extractor;

  constructor({ config, records, log }: { config: PapersConfig; records: PaperRecords; log: Log }) {
    this.#config = config;
    this.#log = log;
    this.#jobs = new Jobs(config.timeout);
    this.#extractor = new Extractor(config, records);
  }

  fromSource(source: PaperSource, signal: AbortSignal): Promise<Reading> {
    const known = this.#jobs.withKey(source.key);
    // A model cannot sleep between polls, and has few rounds, so a poll waits longer for it.
    if (known) return this.#watch(known, this.#config.poll_wait, signal);
    const job = this.#jobs.start(source.key, (jobSignal) => this.#read(source, jobSignal));
    return this.#watch(job, this.#config.wait, signal);
  }

  fromId(id: string, signal: AbortSignal): Promise<Reading> {
    const job = this.#jobs.withId(id);
    return job ? this.#watch(job, this.#config.poll_wait, signal) : this.#stored(id);
  }

  async close(): Promise<void> {
    await this.#jobs.close();
    await this.#extractor.close();
  }

  async #read(source: PaperSource, signal: AbortSignal): Promise<string> {
    try {
      return await this.#extractor.extract(await source.read(signal), signal);
    } catch (error) {
      // Nobody may come back for the outcome.
      if (!signal.aborted) this.#log.warn(`A paper cannot be extracted: ${messageOf(error)}`);
      throw error;
    }
  }

  async #watch(job: Job, seconds: number, signal: AbortSignal): Promise<Reading> {
    await settlesWithin(job.finished, seconds * 1000, signal);
    if (!job.outcome) return { status: 'running', id: job.id };
    this.#jobs.release(job);
    if ('error' in job.outcome) throw job.outcome.error;
    return this.#stored(job.outcome.paperId);
  }

  async #stored(id: string): Promise<Reading> {
    const paper = await this.#extractor.find(id);
    if (paper) return { status: 'done', paper };
    const message = `There is no paper with the id ${JSON.stringify(id)}; it may have expired. Call extract_paper with its url or pdf_path.`;
    throw new RegistryError(404, 'paper_not_found', message);
  }
}

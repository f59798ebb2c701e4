import { messageOf } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import { settlesWithin } from '../../base/wait.js';
import type { PapersConfig } from '../../config/papers-schema.js';
import type { PaperRecords } from '../../store/paper-records.js';
import { RegistryError } from '../registry-error.js';
import { Extractor } from './extractor.js';
import { Jobs, type Job, type Outcome } from './jobs.js';
import type { Paper, PaperSource } from './paper.js';
import { SharedJobs } from './shared-jobs.js';

export type Reading = { status: 'done'; paper: Paper } | { status: 'running'; id: string };

/** Answers "is this paper ready?", and starts on it if nobody has. */
export class Library {
  readonly #config: PapersConfig;
  readonly #log: Log;
  readonly #jobs: Jobs;
  readonly #shared: SharedJobs | undefined;
  readonly #extractor: Extractor;

  constructor({ config, records, log }: { config: PapersConfig; records: PaperRecords; log: Log }) {
    this.#config = config;
    this.#log = log;
    this.#jobs = new Jobs(config.timeout);
    this.#shared = records.isShared ? new SharedJobs(records, log) : undefined;
    this.#extractor = new Extractor(config, records);
  }

  async fromSource(source: PaperSource, signal: AbortSignal): Promise<Reading> {
    const elsewhere = this.#jobs.withKey(source.key) ? undefined : await this.#shared?.runningFor(source.key);
    if (elsewhere) return this.fromId(elsewhere, signal);
    const known = this.#jobs.withKey(source.key);
    // A model cannot sleep between polls, and has few rounds, so a poll waits longer for it.
    if (known) return this.#watch(known, this.#config.poll_wait, signal);
    const job = this.#jobs.start(source.key, (jobSignal) => this.#read(source, jobSignal));
    await this.#shared?.publish(job);
    return this.#watch(job, this.#config.wait, signal);
  }

  async fromId(id: string, signal: AbortSignal): Promise<Reading> {
    const job = this.#jobs.withId(id);
    if (job) return this.#watch(job, this.#config.poll_wait, signal);
    if (!id.startsWith('job-')) return this.#stored(id);
    const seen = await this.#shared?.watch(id, this.#config.poll_wait, signal);
    if (!seen) throw notFound(id);
    return seen === 'running' ? { status: seen, id } : this.#tell(seen);
  }

  async close(): Promise<void> {
    await this.#jobs.close();
    await this.#shared?.close();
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
    return this.#tell(job.outcome);
  }

  #tell(outcome: Outcome): Promise<Reading> {
    if ('error' in outcome) throw outcome.error;
    return this.#stored(outcome.paperId);
  }

  async #stored(id: string): Promise<Reading> {
    const paper = id.startsWith('paper-') ? await this.#extractor.find(id) : undefined;
    if (!paper) throw notFound(id);
    return { status: 'done', paper };
  }
}

function notFound(id: string): RegistryError {
  const message = `There is no paper with the id ${JSON.stringify(id)}; it may have expired. Call extract_paper with its url or pdf_path.`;
  return new RegistryError(404, 'paper_not_found', message);
}

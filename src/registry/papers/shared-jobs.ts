import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import { settlesWithin } from '../../base/wait.js';
import type { PaperRecords } from '../../store/paper-records.js';
import { fromRefusal, RegistryError, toRefusal, type Refusal } from '../registry-error.js';
import type { Job, Outcome } from './jobs.js';

type State = { runsUntil: number } | { paperId: string } | { refusal: Refusal };

const RENEW_EVERY_MS = 5000;
/** A job that is not renewed for this long has died with its replica. */
const LAPSE_MS = 15_000;
const LOOK_EVERY_MS = 250;

/** The jobs' states, stored beside the papers, so that a poll may land on any replica. */
export class SharedJobs {
  readonly #records: PaperRecords;
  readonly #log: Log;
  readonly #following = new Set<Promise<void>>();

  constructor(records: PaperRecords, log: Log) {
    this.#records = records;
    this.#log = log;
  }

  /** Settles once the others can find the job, and keeps its state current from then on. */
  async publish(job: Job): Promise<void> {
    const first = this.#renew(job).then(() => this.#save(rowOf(job.key), job.id));
    const following = first.then(() => this.#follow(job)).finally(() => this.#following.delete(following));
    this.#following.add(following);
    await first;
  }

  /** The id of the job that is reading this source now. */
  async runningFor(key: string): Promise<string | undefined> {
    const id = await this.#records.find(rowOf(key));
    return id !== undefined && (await this.#look(id)) === 'running' ? id : undefined;
  }

  /** Waits for a job's outcome. `undefined` if there is no such job, or no longer. */
  async watch(id: string, seconds: number, signal: AbortSignal): Promise<Outcome | 'running' | undefined> {
    const deadline = Date.now() + seconds * 1000;
    for (;;) {
      const seen = await this.#look(id);
      if (seen !== 'running' || signal.aborted || Date.now() >= deadline) return seen;
      await sleep(LOOK_EVERY_MS);
    }
  }

  /** Waits until the outcomes of the jobs, which must have ended, are stored. */
  async close(): Promise<void> {
    await Promise.all(this.#following);
  }

  async #look(id: string): Promise<Outcome | 'running' | undefined> {
    const record = await this.#records.find(id);
    if (record === undefined) return undefined;
    const state = JSON.parse(record) as State;
    if ('runsUntil' in state) return state.runsUntil > Date.now() ? 'running' : undefined;
    return 'refusal' in state ? { error: fromRefusal(state.refusal) } : state;
  }

  async #follow(job: Job): Promise<void> {
    while (!(await settlesWithin(job.finished, RENEW_EVERY_MS))) await this.#renew(job);
    await this.#renew(job);
  }

  #renew({ id, outcome }: Job): Promise<void> {
    return this.#save(id, JSON.stringify(stateOf(outcome)));
  }

  async #save(id: string, record: string): Promise<void> {
    await this.#records.save(id, record).catch((error: unknown) => {
      this.#log.warn(`The other replicas cannot be told of a paper in progress: ${messageOf(error)}`);
    });
  }
}

function stateOf(outcome: Outcome | undefined): State {
  if (!outcome) return { runsUntil: Date.now() + LAPSE_MS };
  if (!('error' in outcome)) return outcome;
  const message = 'The paper cannot be extracted. The log of the replica that tried has the cause.';
  const { error } = outcome;
  return {
    refusal: toRefusal(
      error instanceof RegistryError ? error : new RegistryError(500, 'internal_error', message),
    ),
  };
}

function rowOf(key: string): string {
  return `source-${createHash('sha256').update(key).digest('hex')}`;
}

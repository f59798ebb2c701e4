import { randomBytes } from 'node:crypto';
import { RegistryError } from '../registry-error.js';

/** A job ends with the id of a stored paper, or with why there is none. */
export type Outcome = { paperId: string } | { error: unknown };

export interface Job {
  id: string;
  key: string;
  finished: Promise<void>;
  outcome?: Outcome;
}

/** Each unfinished job may hold a whole file in memory. */
const MAX_UNFINISHED = 8;
const MAX_REMEMBERED = 1000;

/** Work that outlives the call that began it. It is found again by its id or by its source's key. */
export class Jobs {
  readonly #timeout: number;
  readonly #byId = new Map<string, Job>();
  readonly #byKey = new Map<string, Job>();
  readonly #unfinished = new Map<Job, AbortController>();
  #isClosed = false;

  constructor(timeoutSeconds: number) {
    this.#timeout = timeoutSeconds;
  }

  withId(id: string): Job | undefined {
    return this.#byId.get(id);
  }

  withKey(key: string): Job | undefined {
    return this.#byKey.get(key);
  }

  /** Once its outcome has been told, the same source starts a new job: it may have changed, or work now. */
  release(job: Job): void {
    if (this.#byKey.get(job.key) === job) this.#byKey.delete(job.key);
  }

  start(key: string, work: (signal: AbortSignal) => Promise<string>): Job {
    if (this.#isClosed) throw stopping();
    if (this.#unfinished.size >= MAX_UNFINISHED) {
      const message = `The limit of ${MAX_UNFINISHED} papers in progress is reached. Try again when one is done.`;
      throw new RegistryError(503, 'registry_busy', message);
    }
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(() => controller.abort(this.#timedOut()), this.#timeout * 1000);
    const finish = (outcome: Outcome): void => {
      clearTimeout(timer);
      this.#unfinished.delete(job);
      job.outcome = outcome;
    };
    const job: Job = {
      id: `job-${randomBytes(8).toString('hex')}`,
      key,
      finished: work(signal).then(
        (paperId) => finish({ paperId }),
        (error: unknown) => finish({ error: signal.aborted ? signal.reason : error }),
      ),
    };
    this.#unfinished.set(job, controller);
    this.#byId.set(job.id, job);
    this.#byKey.set(key, job);
    this.#forgetOldest();
    return job;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const controller of this.#unfinished.values()) controller.abort(stopping());
    await Promise.all([...this.#unfinished.keys()].map((job) => job.finished));
  }

  #forgetOldest(): void {
    for (const job of this.#byId.values()) {
      if (this.#byId.size <= MAX_REMEMBERED) return;
      if (!job.outcome) continue;
      this.#byId.delete(job.id);
      this.release(job);
    }
  }

  #timedOut(): RegistryError {
    const message = `The paper was not read within the limit of ${this.#timeout} s ("registry.papers.timeout").`;
    return new RegistryError(504, 'paper_timeout', message);
  }
}

function stopping(): RegistryError {
  return new RegistryError(503, 'shutting_down', 'Toolspan is stopping. Try again when it is back.');
}

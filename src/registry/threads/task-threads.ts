import type { Piscina } from 'piscina';
import { codeOf } from '../../base/errors.js';
import { InFlight } from '../../base/in-flight.js';
import { PACKAGE_ROOT } from '../../base/package-info.js';
import { fromRefusal, RegistryError } from '../registry-error.js';
import type { TaskReply, TaskRequest, Tasks } from './serve-tasks.js';

const MAX_THREADS = 2;
const MAX_TASKS = 100;
export const MAX_HEAP_MB = 2048;
const IDLE_MS = 10_000;

export type TaskRunner<T extends Tasks> = Pick<TaskThreads<T>, 'run'>;

/** Runs long computations off the main thread, so that they never stall a stream. Threads start on demand. */
export class TaskThreads<T extends Tasks> {
  readonly #file: string;
  readonly #tasks = new InFlight();
  #pool: Promise<Piscina<TaskRequest, TaskReply>> | undefined;

  /** `file` is below `dist/`, since a thread can load only built code. */
  constructor(file: string) {
    this.#file = new URL(`dist/${file}`, PACKAGE_ROOT).href;
  }

  /** Aborting ends the thread, whatever it is doing. */
  async run<Name extends keyof T & string>(
    task: Name,
    input: Parameters<T[Name]>[0],
    signal: AbortSignal,
  ): Promise<Awaited<ReturnType<T[Name]>>> {
    if (this.#tasks.count >= MAX_TASKS) {
      throw new RegistryError(
        503,
        'registry_busy',
        `The registry is at its limit of ${MAX_TASKS} waiting tasks. Try again in a moment.`,
      );
    }
    this.#tasks.enter();
    try {
      const reply = await (await (this.#pool ??= this.#open())).run({ task, input }, { signal });
      if ('refusal' in reply) throw fromRefusal(reply.refusal);
      return reply.value as Awaited<ReturnType<T[Name]>>;
    } catch (error) {
      if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      throw new RegistryError(
        413,
        'too_large',
        `The input needs more than the limit of ${MAX_HEAP_MB} MB of memory.`,
      );
    } finally {
      this.#tasks.leave();
    }
  }

  async close(): Promise<void> {
    await (await this.#pool)?.destroy();
  }

  async #open(): Promise<Piscina<TaskRequest, TaskReply>> {
    const { Piscina } = await import('piscina');
    const pool = new Piscina<TaskRequest, TaskReply>({
      filename: this.#file,
      minThreads: 0,
      maxThreads: MAX_THREADS,
      idleTimeout: IDLE_MS,
      resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
    });
    // A thread that fails between tasks is replaced; one that fails in a task rejects it.
    return pool.on('error', () => undefined);
  }
}

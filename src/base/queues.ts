import type { Signal } from './signal.js';
import { deferred, settlesWithin } from './wait.js';

/** Runs the work for each key one at a time, in the order of arrival. */
export class Queues {
  readonly #queues = new Map<string, { length: number; last: Promise<unknown> }>();

  lengthOf(key: string): number {
    return this.#queues.get(key)?.length ?? 0;
  }

  async run<T>(key: string, signal: Signal | undefined, work: () => Promise<T>): Promise<T> {
    const queue = this.#queues.get(key) ?? { length: 0, last: Promise.resolve() };
    const [earlier, done] = [queue.last, deferred()];
    // One that gives up waiting must not let those behind it overtake those ahead.
    queue.last = earlier.then(() => done.promise);
    queue.length++;
    this.#queues.set(key, queue);
    try {
      await settlesWithin(earlier, Infinity, signal);
      signal?.throwIfAborted();
      return await work();
    } finally {
      done.resolve();
      if (--queue.length === 0) this.#queues.delete(key);
    }
  }
}

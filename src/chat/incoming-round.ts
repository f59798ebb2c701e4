import { deferred, type Deferred } from '../base/wait.js';
import type { Delta, DeltaSink, Round } from '../models/round.js';

/** A round on its way: its deltas to loop over, and then the whole. A slow reader slows the model server. */
export class IncomingRound implements AsyncIterableIterator<Delta[]> {
  readonly whole: Promise<Round>;
  readonly #batches: Delta[][] = [];
  #isOver = false;
  #reader: Deferred<void> | undefined;
  #writer: Deferred<void> | undefined;

  constructor(ask: (sink: DeltaSink) => Promise<Round>) {
    const end = (): void => {
      this.#isOver = true;
      this.#reader?.resolve();
    };
    this.whole = ask((deltas) => this.#add(deltas));
    this.whole.then(end, end);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Delta[], undefined>> {
    if (this.#batches.length === 0 && !this.#isOver) await (this.#reader = deferred()).promise;
    const deltas = this.#batches.shift();
    if (this.#batches.length === 0) this.#release();
    return deltas ? { done: false, value: deltas } : { done: true, value: undefined };
  }

  /** The reader has left, so the round fails at its next delta. */
  return(): Promise<IteratorResult<Delta[], undefined>> {
    this.#isOver = true;
    this.#release();
    return Promise.resolve({ done: true, value: undefined });
  }

  #add(deltas: Delta[]): Promise<void> | undefined {
    if (this.#isOver) throw new Error('Nobody reads this answer any more.');
    this.#reader?.resolve();
    this.#reader = undefined;
    return this.#batches.push(deltas) > 1 ? (this.#writer ??= deferred()).promise : undefined;
  }

  #release(): void {
    this.#writer?.resolve();
    this.#writer = undefined;
  }
}

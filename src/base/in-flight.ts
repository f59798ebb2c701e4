import { deferred, type Deferred } from './wait.js';

/** Counts running work, so that whoever closes can wait for it. */
export class InFlight {
  #count = 0;
  #idle: Deferred<void> | undefined;

  get count(): number {
    return this.#count;
  }

  enter(): void {
    this.#count++;
  }

  leave(): void {
    if (--this.#count > 0) return;
    this.#idle?.resolve();
    this.#idle = undefined;
  }

  idle(): Promise<void> {
    return this.#count === 0 ? Promise.resolve() : (this.#idle ??= deferred()).promise;
  }
}

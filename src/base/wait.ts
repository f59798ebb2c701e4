import type { Signal } from './signal.js';

/** Waits for a promise to settle, but no longer than `ms` or the signal. True if it settled. */
export function settlesWithin(promise: Promise<unknown>, ms: number, signal?: Signal): Promise<boolean> {
  if (signal?.aborted) return Promise.resolve(false);
  return new Promise((resolve) => {
    const finish = (settled: boolean): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      resolve(settled);
    };
    const giveUp = (): void => finish(false);
    const succeed = (): void => finish(true);
    const timer = ms === Infinity ? undefined : setTimeout(giveUp, ms);
    signal?.addEventListener('abort', giveUp);
    promise.then(succeed, succeed);
  });
}

/** Throws the signal's reason if it aborts first. */
export async function sleep(ms: number, signal: Signal): Promise<void> {
  await settlesWithin(deferred().promise, ms, signal);
  signal.throwIfAborted();
}

export interface Deferred<T> {
  promise: Promise<T>;
  resolve: (value: T) => void;
}

/** `Promise.withResolvers`, which Node 20 lacks. */
export function deferred<T = void>(): Deferred<T> {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => (resolve = settle));
  return { promise, resolve };
}

/** Exponential, with jitter so that those who failed together do not return together. */
export function backoffMs(failures: number, range: { firstMs: number; maxMs: number }): number {
  return Math.min(range.maxMs, range.firstMs * 2 ** failures) * (0.75 + Math.random() / 4);
}

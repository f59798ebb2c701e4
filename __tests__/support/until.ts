import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until the check returns something truthy, and returns that. */
export async function until<T>(check: () => T | Promise<T>, timeoutMs = 20_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const value = await check();
    if (value) return value as NonNullable<T>;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for: ${check.toString()}`);
    await sleep(20);
  }
}

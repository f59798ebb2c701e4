/** Things that last only while a caller keeps a right, such as its subscriptions. */
export class Leases {
  readonly #held = new Map<AbortController, () => boolean>();

  /** A signal that aborts with `until`, or at the first review that finds `isAllowed` false. */
  grant(until: AbortSignal, isAllowed: () => boolean): AbortSignal {
    if (until.aborted) return until;
    const lease = new AbortController();
    this.#held.set(lease, isAllowed);
    lease.signal.addEventListener('abort', () => this.#held.delete(lease));
    until.addEventListener('abort', () => lease.abort(), { signal: lease.signal });
    return lease.signal;
  }

  review(): void {
    for (const [lease, isAllowed] of this.#held) if (!isAllowed()) lease.abort();
  }
}

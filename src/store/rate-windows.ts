import { sql } from 'kysely';
import type { Database } from './tables.js';

export interface RateWindow {
  requests: number;
  endsAt: number;
}

const WINDOW_MS = 60_000;

/** Counts each caller's requests in the minute that began with its first. */
export class RateWindows {
  readonly #shared: Database | undefined;
  readonly #own = new Map<string, RateWindow>();

  /** Without a database that other replicas share, a write for each request would buy nothing. */
  constructor(shared: Database | undefined) {
    this.#shared = shared;
  }

  /** While the database is down, each replica counts for itself. */
  async count(caller: string): Promise<RateWindow> {
    const now = Date.now();
    const known = this.#own.get(caller);
    const own =
      known && known.endsAt > now
        ? { ...known, requests: known.requests + 1 }
        : { requests: 1, endsAt: now + WINDOW_MS };
    this.#own.set(caller, own);
    if (!this.#shared) return own;

    const isOver = sql`rate_windows.ends_at <= ${now}`;
    return this.#shared
      .insertInto('rate_windows')
      .values({ caller, ends_at: now + WINDOW_MS, requests: 1 })
      .onConflict((conflict) =>
        conflict.column('caller').doUpdateSet({
          requests: sql`case when ${isOver} then 1 else rate_windows.requests + 1 end`,
          ends_at: sql`case when ${isOver} then excluded.ends_at else rate_windows.ends_at end`,
        }),
      )
      .returning(['requests', 'ends_at as endsAt'])
      .executeTakeFirstOrThrow()
      .catch(() => own);
  }

  async deleteExpired(): Promise<void> {
    await this.#shared?.deleteFrom('rate_windows').where('ends_at', '<', Date.now()).execute();
  }
}

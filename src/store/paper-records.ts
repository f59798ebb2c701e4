import type { Database } from './tables.js';

const LIFETIME_MS = 28 * 24 * 3600 * 1000;
/** A paper is read once for each of its parts; rewriting its large row that often would be waste. */
const RENEW_AFTER_MS = 3600 * 1000;

/** Extracted papers as text. Each lasts four weeks from its last use. */
export class PaperRecords {
  /** Whether other replicas read them too. */
  readonly isShared: boolean;
  readonly #db: Database;

  constructor(db: Database, { isShared }: { isShared: boolean }) {
    this.isShared = isShared;
    this.#db = db;
  }

  async save(id: string, record: string): Promise<void> {
    const values = { record, used_at: Date.now() };
    await this.#db
      .insertInto('papers')
      .values({ id, ...values })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(values))
      .execute();
  }

  /** Finding a record counts as using it. */
  async find(id: string): Promise<string | undefined> {
    const now = Date.now();
    const row = await this.#db
      .selectFrom('papers')
      .select(['record', 'used_at'])
      .where('id', '=', id)
      .where('used_at', '>', now - LIFETIME_MS)
      .executeTakeFirst();
    if (row && row.used_at < now - RENEW_AFTER_MS) {
      await this.#db.updateTable('papers').set({ used_at: now }).where('id', '=', id).execute();
    }
    return row?.record;
  }

  async deleteExpired(): Promise<void> {
    await this.#db
      .deleteFrom('papers')
      .where('used_at', '<=', Date.now() - LIFETIME_MS)
      .execute();
  }
}

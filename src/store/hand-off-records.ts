import type { Database } from './tables.js';

const LIFETIME_MS = 7 * 24 * 3600 * 1000;
/** A busy conversation reads its records on every turn; renewing them that often would be waste. */
const RENEW_AFTER_MS = 60_000;
/** Far below the engines' limits on bound parameters. */
const IDS_PER_QUERY = 500;

/** Hand-offs as text. Each belongs to one caller and lasts seven days from its last use. */
export class HandOffRecords {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  async save(row: { id: string; caller: string; record: string }): Promise<void> {
    await this.#db
      .insertInto('hand_offs')
      .values({ ...row, used_at: Date.now() })
      .execute();
  }

  /** Makes each alias a row whose record is `target`, replacing what it held. */
  async point(caller: string, aliases: readonly string[], target: string): Promise<void> {
    const row = { record: target, used_at: Date.now() };
    await this.#db
      .insertInto('hand_offs')
      .values(aliases.map((id) => ({ id, caller, ...row })))
      .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
      .execute();
  }

  /** Those of the records that exist and are this caller's, by id. */
  async find(caller: string, ids: readonly string[]): Promise<Map<string, string>> {
    const found = new Map<string, string>();
    for (const batch of batches(ids)) {
      const rows = await this.#db
        .selectFrom('hand_offs')
        .select(['id', 'record'])
        .where('id', 'in', batch)
        .where('caller', '=', caller)
        .where('used_at', '>', Date.now() - LIFETIME_MS)
        .execute();
      for (const { id, record } of rows) found.set(id, record);
    }
    return found;
  }

  async renew(ids: readonly string[]): Promise<void> {
    const now = Date.now();
    for (const batch of batches(ids)) {
      await this.#db
        .updateTable('hand_offs')
        .set({ used_at: now })
        .where('id', 'in', batch)
        .where('used_at', '<', now - RENEW_AFTER_MS)
        .execute();
    }
  }

  async deleteExpired(): Promise<void> {
    await this.#db
      .deleteFrom('hand_offs')
      .where('used_at', '<=', Date.now() - LIFETIME_MS)
      .execute();
  }
}

function* batches(ids: readonly string[]): Generator<string[]> {
  for (let at = 0; at < ids.length; at += IDS_PER_QUERY) yield ids.slice(at, at + IDS_PER_QUERY);
}

import { chmodSync, statSync } from 'node:fs';
import { sql, SqliteAdapter } from 'kysely';
import type { Database } from './tables.js';

/** The right to change one record. It lapses, so a process that dies does not keep it. */
export interface Hold {
  id: string;
  holder: string;
}

export const HOLD_MS = 30_000;
const NO_RECORD = '';

/** OAuth tokens as text, one record for each remote server. */
export class CredentialRecords {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  async find(id: string): Promise<string | undefined> {
    const row = await this.#db
      .selectFrom('credentials')
      .select('record')
      .where('id', '=', id)
      .where('record', '!=', NO_RECORD)
      .executeTakeFirst();
    return row?.record;
  }

  /** False while another holds the record. */
  async take({ id, holder }: Hold): Promise<boolean> {
    await this.#keepPrivate();
    const now = Date.now();
    const held = { holder, held_until: now + HOLD_MS };
    const { numInsertedOrUpdatedRows: taken } = await this.#db
      .insertInto('credentials')
      .values({ id, ...held, record: NO_RECORD })
      .onConflict((conflict) =>
        conflict.column('id').doUpdateSet(held).where('credentials.held_until', '<', now),
      )
      .executeTakeFirst();
    return taken === 1n;
  }

  /** Ends a hold, with the new record if there is one. False if the hold was lost. */
  async release({ id, holder }: Hold, record?: string): Promise<boolean> {
    const { numUpdatedRows } = await this.#db
      .updateTable('credentials')
      .set({ holder: '', held_until: 0, ...(record === undefined ? {} : { record }) })
      .where((where) => where.and({ id, holder }))
      .executeTakeFirst();
    return numUpdatedRows === 1n;
  }

  /** A new SQLite file is private from the start. One that was copied or restored may not be. */
  async #keepPrivate(): Promise<void> {
    if (!(this.#db.getExecutor().adapter instanceof SqliteAdapter)) return;
    const { rows } = await sql<{
      file: string;
    }>`select file from pragma_database_list where file != ''`.execute(this.#db);
    for (const path of rows.flatMap(({ file }) => [file, `${file}-wal`, `${file}-shm`])) {
      if ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o077) chmodSync(path, 0o600);
    }
  }
}

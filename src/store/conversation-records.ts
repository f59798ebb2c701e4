import type { UpdateQueryBuilder, UpdateResult } from 'kysely';
import type { Database, Tables } from './tables.js';

export interface ConversationKey {
  caller: string;
  id: string;
}

/** The right to add a turn. It lapses unless renewed, so a process that dies does not keep it. */
export interface Hold extends ConversationKey {
  holder: string;
}

export const HOLD_MS = 15_000;
const LIFETIME_MS = 30 * 24 * 3600 * 1000;
const NO_TURNS = '[]';

/** Conversations as text. Each belongs to one caller and lasts thirty days from its last turn. */
export class ConversationRecords {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  async find({ caller, id }: ConversationKey): Promise<string | undefined> {
    const row = await this.#db
      .selectFrom('conversations')
      .select('turns')
      .where((where) => where.and({ caller, id }))
      .where('turns', '!=', NO_TURNS)
      .where('used_at', '>', Date.now() - LIFETIME_MS)
      .executeTakeFirst();
    return row?.turns;
  }

  /** False while another holds the conversation. One that does not exist is begun. */
  async take(hold: Hold): Promise<boolean> {
    const now = Date.now();
    const held = { holder: hold.holder, held_until: now + HOLD_MS };
    const { numInsertedOrUpdatedRows: taken } = await this.#db
      .insertInto('conversations')
      .values({ ...hold, ...held, used_at: now, turns: NO_TURNS })
      .onConflict((conflict) =>
        conflict.columns(['caller', 'id']).doUpdateSet(held).where('conversations.held_until', '<', now),
      )
      .executeTakeFirst();
    return taken === 1n;
  }

  async renew(hold: Hold): Promise<void> {
    await this.#held(hold)
      .set({ held_until: Date.now() + HOLD_MS })
      .execute();
  }

  /** Ends a hold, with the conversation's new turns if it has any. False if the hold was lost. */
  async release(hold: Hold, turns?: string): Promise<boolean> {
    const { numUpdatedRows } = await this.#held(hold)
      .set({ holder: '', held_until: 0, ...(turns === undefined ? {} : { turns, used_at: Date.now() }) })
      .executeTakeFirst();
    return numUpdatedRows === 1n;
  }

  async delete({ caller, id }: ConversationKey): Promise<void> {
    await this.#db
      .deleteFrom('conversations')
      .where((where) => where.and({ caller, id }))
      .execute();
  }

  async deleteExpired(): Promise<void> {
    await this.#db
      .deleteFrom('conversations')
      .where('held_until', '<', Date.now())
      .where((where) =>
        where.or([where('used_at', '<=', Date.now() - LIFETIME_MS), where('turns', '=', NO_TURNS)]),
      )
      .execute();
  }

  #held({
    caller,
    id,
    holder,
  }: Hold): UpdateQueryBuilder<Tables, 'conversations', 'conversations', UpdateResult> {
    return this.#db.updateTable('conversations').where((where) => where.and({ caller, id, holder }));
  }
}

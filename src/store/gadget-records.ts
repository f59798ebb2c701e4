import { sql, type SelectQueryBuilder } from 'kysely';
import type { Database, Tables } from './tables.js';

export type GadgetRow = Tables['gadgets'];
export type ChangeRow = Tables['gadget_changes'];
export interface GadgetKey {
  name: string;
  version: string;
}

/** Published gadgets, which are only ever added, and the changes proposed to them. */
export class GadgetRecords {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  /** The manifest of every version: of one gadget, or of all. */
  async manifests(name?: string): Promise<string[]> {
    const all = this.#db.selectFrom('gadgets').select('manifest');
    const rows = await (name === undefined ? all : all.where('name', '=', name)).execute();
    return rows.map(({ manifest }) => manifest);
  }

  find({ name, version }: GadgetKey): Promise<GadgetRow | undefined> {
    return this.#db
      .selectFrom('gadgets')
      .selectAll()
      .where('name', '=', name)
      .where('version', '=', version)
      .executeTakeFirst();
  }

  async counts(): Promise<{ gadgets: number; versions: number; changes: number }> {
    return this.#db
      .selectFrom('gadgets')
      .select(({ fn }) => [
        fn.count<number>('name').distinct().as('gadgets'),
        fn.countAll<number>().as('versions'),
        sql<number>`(select count(*) from gadget_changes)`.as('changes'),
      ])
      .executeTakeFirstOrThrow();
  }

  /** False if that version exists. */
  async add(row: GadgetRow): Promise<boolean> {
    const { numInsertedOrUpdatedRows: added } = await this.#db
      .insertInto('gadgets')
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .executeTakeFirst();
    return added === 1n;
  }

  async addChange(row: ChangeRow): Promise<void> {
    await this.#db.insertInto('gadget_changes').values(row).execute();
  }

  /** Oldest first. */
  async changeIds(key: GadgetKey, { limit, offset }: { limit: number; offset: number }): Promise<string[]> {
    const rows = await this.#changesOf(key)
      .select('id')
      .orderBy('created_at')
      .orderBy('id')
      .limit(limit)
      .offset(offset)
      .execute();
    return rows.map(({ id }) => id);
  }

  findChange(key: GadgetKey, id: string): Promise<ChangeRow | undefined> {
    return this.#changesOf(key).selectAll().where('id', '=', id).executeTakeFirst();
  }

  async countChanges(key: GadgetKey): Promise<{ count: number; lastAt: number }> {
    const { count, last } = await this.#changesOf(key)
      .select(({ fn }) => [fn.countAll().as('count'), fn.max<number | null>('created_at').as('last')])
      .executeTakeFirstOrThrow();
    return { count: Number(count), lastAt: last ?? 0 };
  }

  /** False if it was promoted, or is not this version's. */
  async deleteChange({ name, version }: GadgetKey, id: string): Promise<boolean> {
    const { numDeletedRows } = await this.#db
      .deleteFrom('gadget_changes')
      .where((where) => where.and({ name, version, id }))
      .where('promoted_to', 'is', null)
      .executeTakeFirst();
    return numDeletedRows === 1n;
  }

  /** Publishes a change, all or nothing. Of two that race for one change or one version, one wins. */
  promote(id: string, row: GadgetRow): Promise<'promoted' | 'change_taken' | 'version_taken'> {
    return this.#db.transaction().execute(async (db) => {
      const change = db.updateTable('gadget_changes').where('id', '=', id);
      const { numUpdatedRows } = await change
        .where('promoted_to', 'is', null)
        .set({ promoted_to: row.version })
        .executeTakeFirst();
      if (numUpdatedRows === 0n) return 'change_taken';
      if (await new GadgetRecords(db).add(row)) return 'promoted';
      await change.set({ promoted_to: null }).execute();
      return 'version_taken';
    });
  }

  #changesOf({ name, version }: GadgetKey): SelectQueryBuilder<Tables, 'gadget_changes', object> {
    return this.#db.selectFrom('gadget_changes').where((where) => where.and({ name, version }));
  }
}

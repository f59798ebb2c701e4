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

  /** Oldest first. With an id, only that one, and only if it is this version's. */
  changes({ name, version }: GadgetKey, id?: string): Promise<ChangeRow[]> {
    const all = this.#db
      .selectFrom('gadget_changes')
      .selectAll()
      .where('name', '=', name)
      .where('version', '=', version);
    return (id === undefined ? all : all.where('id', '=', id)).orderBy('created_at').orderBy('id').execute();
  }

  async countChanges({ name, version }: GadgetKey): Promise<number> {
    const { count } = await this.#db
      .selectFrom('gadget_changes')
      .select(({ fn }) => fn.countAll().as('count'))
      .where('name', '=', name)
      .where('version', '=', version)
      .executeTakeFirstOrThrow();
    return Number(count);
  }

  /** False if it was promoted, or is gone. */
  async deleteChange(id: string): Promise<boolean> {
    const { numDeletedRows } = await this.#db
      .deleteFrom('gadget_changes')
      .where('id', '=', id)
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
}

import type { Kysely, Migration } from 'kysely';

/**
 * One entry per store format version, applied in the order of their names.
 * Users' stores depend on these: add new ones, and never edit one that was released.
 */
export const MIGRATIONS: Record<string, Migration> = {
  '001-hand-offs-and-tool-lists': {
    async up(db: Kysely<unknown>): Promise<void> {
      await db.schema
        .createTable('hand_offs')
        .addColumn('id', 'text', (column) => column.primaryKey())
        .addColumn('caller', 'text', (column) => column.notNull())
        .addColumn('record', 'text', (column) => column.notNull())
        .addColumn('used_at', 'bigint', (column) => column.notNull())
        .execute();
      await db.schema.createIndex('hand_offs_by_use').on('hand_offs').column('used_at').execute();
      await db.schema
        .createTable('tool_lists')
        .addColumn('server', 'text', (column) => column.primaryKey())
        .addColumn('tools', 'text', (column) => column.notNull())
        .execute();
    },
  },
};

import type { ColumnDefinitionBuilder, Kysely, Migration } from 'kysely';

const required = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => column.notNull();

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
        .addColumn('caller', 'text', required)
        .addColumn('record', 'text', required)
        .addColumn('used_at', 'bigint', required)
        .execute();
      await db.schema.createIndex('hand_offs_by_use').on('hand_offs').column('used_at').execute();
      await db.schema
        .createTable('tool_lists')
        .addColumn('server', 'text', (column) => column.primaryKey())
        .addColumn('tools', 'text', required)
        .execute();
    },
  },

  '002-registry': {
    async up(db: Kysely<unknown>): Promise<void> {
      await db.schema
        .createTable('gadgets')
        .addColumn('name', 'text', required)
        .addColumn('version', 'text', required)
        .addColumn('manifest', 'text', required)
        .addColumn('metadata', 'text', required)
        .addColumn('qasm', 'text', required)
        .addPrimaryKeyConstraint('gadgets_key', ['name', 'version'])
        .execute();
      await db.schema
        .createTable('gadget_changes')
        .addColumn('id', 'text', (column) => column.primaryKey())
        .addColumn('name', 'text', required)
        .addColumn('version', 'text', required)
        .addColumn('created_at', 'bigint', required)
        .addColumn('promoted_to', 'text')
        .addColumn('record', 'text', required)
        .execute();
      await db.schema
        .createIndex('gadget_changes_by_gadget')
        .on('gadget_changes')
        .columns(['name', 'version', 'created_at'])
        .execute();
      await db.schema
        .createTable('papers')
        .addColumn('id', 'text', (column) => column.primaryKey())
        .addColumn('record', 'text', required)
        .addColumn('used_at', 'bigint', required)
        .execute();
    },
  },

  '003-conversations': {
    async up(db: Kysely<unknown>): Promise<void> {
      await db.schema
        .createTable('conversations')
        .addColumn('caller', 'text', required)
        .addColumn('id', 'text', required)
        .addColumn('used_at', 'bigint', required)
        .addColumn('holder', 'text', required)
        .addColumn('held_until', 'bigint', required)
        .addColumn('turns', 'text', required)
        .addPrimaryKeyConstraint('conversations_key', ['caller', 'id'])
        .execute();
      await db.schema.createIndex('conversations_by_use').on('conversations').column('used_at').execute();
    },
  },

  '004-rate-windows-and-credentials': {
    async up(db: Kysely<unknown>): Promise<void> {
      await db.schema
        .createTable('rate_windows')
        .addColumn('caller', 'text', (column) => column.primaryKey())
        .addColumn('ends_at', 'bigint', required)
        .addColumn('requests', 'bigint', required)
        .execute();
      await db.schema
        .createTable('credentials')
        .addColumn('id', 'text', (column) => column.primaryKey())
        .addColumn('holder', 'text', required)
        .addColumn('held_until', 'bigint', required)
        .addColumn('record', 'text', required)
        .execute();
    },
  },
};

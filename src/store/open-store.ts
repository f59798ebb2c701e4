import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import envPaths from 'env-paths';
import { DEFAULT_MIGRATION_TABLE, Kysely, Migrator, sql } from 'kysely';
import { messageOf, StartupError } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { ConversationRecords } from './conversation-records.js';
import { GadgetRecords } from './gadget-records.js';
import { HandOffRecords } from './hand-off-records.js';
import { MIGRATIONS } from './migrations.js';
import { PaperRecords } from './paper-records.js';
import { IN_MEMORY, sqliteDialect } from './sqlite-dialect.js';
import type { Database } from './tables.js';
import { ToolLists } from './tool-lists.js';

export interface Store {
  handOffs: HandOffRecords;
  toolLists: ToolLists;
  gadgets: GadgetRecords;
  papers: PaperRecords;
  conversations: ConversationRecords;
  close: () => Promise<void>;
}

const SWEEP_EVERY_MS = 3600 * 1000;

/** Opens the store at `storage.url`, creating it or bringing it up to the current format. */
export async function openStore(url: string | undefined, log: Log): Promise<Store> {
  const db = await openDatabase(url);
  const handOffs = new HandOffRecords(db);
  const papers = new PaperRecords(db);
  const conversations = new ConversationRecords(db);

  const sweep = (): Promise<unknown> =>
    Promise.all([handOffs, papers, conversations].map((records) => records.deleteExpired())).catch(
      (error: unknown) => log.warn(`Expired records cannot be deleted: ${messageOf(error)}`),
    );
  await sweep();
  const sweeper = setInterval(() => void sweep(), SWEEP_EVERY_MS).unref();

  return {
    handOffs,
    toolLists: new ToolLists(db),
    gadgets: new GadgetRecords(db),
    papers,
    conversations,
    close: async (): Promise<void> => {
      clearInterval(sweeper);
      // libsql leaves its log behind. Emptying it makes a copy of the main file a whole backup.
      await sql`pragma wal_checkpoint(truncate)`.execute(db).catch(() => undefined);
      await db.destroy();
    },
  };
}

async function openDatabase(url: string | undefined): Promise<Database> {
  let file: string | undefined;
  let db: Database | undefined;
  try {
    file = fileOf(url);
    db = new Kysely({ dialect: sqliteDialect(file) });
    await refuseNewerFormat(db);
    await sql`pragma journal_mode = wal`.execute(db);
    await migrate(db);
    return db;
  } catch (error) {
    await db?.destroy();
    const message = `The store at ${file ?? String(url)} cannot be opened: ${messageOf(error)}. To use another, set "storage.url".`;
    throw new StartupError(message, { cause: error });
  }
}

function fileOf(url: string | undefined): string {
  if (url === undefined) return join(envPaths('toolspan', { suffix: '' }).data, 'toolspan.db');
  if (url === IN_MEMORY) return url;
  return url.startsWith('file://') ? fileURLToPath(url) : resolve(url.slice('file:'.length));
}

/** Runs before anything is written, so that such a store stays untouched. */
async function refuseNewerFormat(db: Database): Promise<void> {
  const tables = await db.introspection.getTables({ withInternalKyselyTables: true });
  if (!tables.some(({ name }) => name === DEFAULT_MIGRATION_TABLE)) return;
  const { rows } = await sql<{
    name: string;
  }>`select name from ${sql.table(DEFAULT_MIGRATION_TABLE)}`.execute(db);
  const unknown = rows.find(({ name }) => !Object.hasOwn(MIGRATIONS, name));
  if (unknown) throw new Error(`a newer Toolspan wrote it (format "${unknown.name}"), so upgrade this one`);
}

async function migrate(db: Database): Promise<void> {
  const getMigrations = (): Promise<typeof MIGRATIONS> => Promise.resolve(MIGRATIONS);
  const { error } = await new Migrator({ db, provider: { getMigrations } }).migrateToLatest();
  if (error) throw new Error(messageOf(error), { cause: error });
}

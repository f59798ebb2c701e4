import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import envPaths from 'env-paths';
import { Kysely, Migrator, sql, type Dialect, type KyselyPlugin } from 'kysely';
import { codeOf, messageOf, StartupError } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { escapeNul } from './escape-nul.js';
import { MIGRATIONS } from './migrations.js';
import { isPostgres, postgresDialect } from './postgres-dialect.js';
import { IN_MEMORY, sqliteDialect } from './sqlite-dialect.js';
import type { Database } from './tables.js';

/** What differs between the two databases. */
interface Engine {
  /** For people: without a password. */
  place: string;
  dialect: () => Dialect | Promise<Dialect>;
  plugins?: KyselyPlugin[];
  hasMigrations: (db: Database) => Promise<boolean>;
  /** Runs the migrations, so that processes that start together do not trip over each other. */
  migrate: (db: Database) => Promise<void>;
}

/** Any number that is ours alone among the database's advisory locks. */
const MIGRATION_LOCK = 7_001_947_202;

/** What a full or read-only disk gives, from Node and from SQLite. */
const DISK_FAULT = /^(ENOSPC|EDQUOT|EROFS|EACCES|SQLITE_(FULL|IOERR|READONLY|CANTOPEN))/;

/** Opens the database at `storage.url`, creating its tables or bringing them up to the current format. */
export async function openDatabase(url: string | undefined, log: Log): Promise<Database> {
  let engine: Engine | undefined;
  try {
    engine = isPostgres(url) ? postgres(url, log) : sqlite(fileOf(url));
    return await open(engine);
  } catch (error) {
    const message = `The store at ${engine?.place ?? '"storage.url"'} cannot be opened: ${messageOf(error)}. To use another, set "storage.url".`;
    if (isPostgres(url) || !DISK_FAULT.test(codeOf(error) ?? ''))
      throw new StartupError(message, { cause: error });
    log.error(`${message} Until it opens, hand-offs, conversations and the registry fail.`);
    const file = fileOf(url);
    return new Kysely({ dialect: sqliteDialect(file, async () => (await open(sqlite(file))).destroy()) });
  }
}

async function open(engine: Engine): Promise<Database> {
  const db: Database = new Kysely({ dialect: await engine.dialect(), plugins: engine.plugins });
  try {
    // Before anything is written, so that such a store stays untouched.
    const formats = (await engine.hasMigrations(db)) ? await formatsOf(db) : [];
    const unknown = formats.find((name) => !Object.hasOwn(MIGRATIONS, name));
    if (unknown) throw new Error(`a newer Toolspan wrote it (format "${unknown}"), so upgrade this one`);
    // A current store needs no write.
    if (formats.length < Object.keys(MIGRATIONS).length) await engine.migrate(db);
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

function sqlite(file: string): Engine {
  return {
    place: file,
    dialect: () => sqliteDialect(file),
    hasMigrations: async (db) =>
      (await sql`select 1 from sqlite_master where name = 'kysely_migration'`.execute(db)).rows.length > 0,
    async migrate(db): Promise<void> {
      await sql`pragma journal_mode = wal`.execute(db);
      await migrate(db);
    },
  };
}

function postgres(url: string, log: Log): Engine {
  const { host, pathname } = new URL(url);
  return {
    place: `postgres://${host}${pathname}`,
    dialect: () => postgresDialect(url, log),
    plugins: [escapeNul()],
    hasMigrations: async (db) =>
      (await sql`select 1 where to_regclass('kysely_migration') is not null`.execute(db)).rows.length > 0,
    // Kysely's own lock does not cover the making of its own tables.
    migrate: (db) =>
      db.transaction().execute(async (transaction) => {
        await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(transaction);
        const { rows } = await sql<{ name: string }>`select current_schema() as name`.execute(transaction);
        await migrate(db, rows[0]?.name);
      }),
  };
}

function fileOf(url: string | undefined): string {
  if (url === undefined) return join(envPaths('toolspan', { suffix: '' }).data, 'toolspan.db');
  if (url === IN_MEMORY) return url;
  return url.startsWith('file://') ? fileURLToPath(url) : resolve(url.slice('file:'.length));
}

async function formatsOf(db: Database): Promise<string[]> {
  return (await sql<{ name: string }>`select name from kysely_migration`.execute(db)).rows.map(
    ({ name }) => name,
  );
}

async function migrate(db: Database, migrationTableSchema?: string): Promise<void> {
  const getMigrations = (): Promise<typeof MIGRATIONS> => Promise.resolve(MIGRATIONS);
  const { error } = await new Migrator({
    db,
    provider: { getMigrations },
    migrationTableSchema,
  }).migrateToLatest();
  if (error) throw new Error(messageOf(error), { cause: error });
}

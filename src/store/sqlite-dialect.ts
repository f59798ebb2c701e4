import { closeSync, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  CompiledQuery,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type DatabaseConnection,
  type Dialect,
  type SqliteDatabase,
} from 'kysely';
import Libsql from 'libsql';

export const IN_MEMORY = ':memory:';

const BUSY_TIMEOUT_MS = 5000;

/** Takes the write lock at once, so that two processes on one file queue up instead of failing. */
class WriteLockingDriver extends SqliteDriver {
  override async beginTransaction(connection: DatabaseConnection): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw('begin immediate'));
  }
}

/** SQLite can roll back schema changes, so an interrupted migration leaves nothing half done. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

function openFile(file: string): SqliteDatabase {
  if (file !== IN_MEMORY && !existsSync(file)) {
    // The store holds conversations. SQLite gives its side files the mode of the main one.
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    closeSync(openSync(file, 'a', 0o600));
  }
  if (file !== IN_MEMORY && statSync(file).isDirectory()) throw new Error('it is a folder, not a file');
  return new Libsql(file, { timeout: BUSY_TIMEOUT_MS });
}

/** Opens the file at the first query, after `prepare`. If either fails, the next query tries again. */
export function sqliteDialect(file: string, prepare?: () => Promise<void>): Dialect {
  const database = async (): Promise<SqliteDatabase> => {
    await prepare?.();
    return openFile(file);
  };
  return {
    createDriver: () => new WriteLockingDriver({ database }),
    createAdapter: () => new TransactionalAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

import { PostgresDialect, type Dialect } from 'kysely';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';

const MAX_CONNECTIONS = 10;
const CONNECT_TIMEOUT_MS = 5000;
/** A database that hangs must cost a request an error, not its whole life. */
const QUERY_TIMEOUT_MS = 30_000;

export function isPostgres(url: string | undefined): url is string {
  return /^postgres(ql)?:\/\//.test(url ?? '');
}

export async function postgresDialect(url: string, log: Log): Promise<Dialect> {
  const { Pool, TypeOverrides, types: known } = await import('pg');
  // Our 64-bit columns hold times and counts, which a number holds exactly.
  const types = new TypeOverrides();
  types.setTypeParser(known.builtins.INT8, Number);
  const pool = new Pool({
    connectionString: url,
    fallback_application_name: 'toolspan',
    max: MAX_CONNECTIONS,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    keepAlive: true,
    types,
  });
  pool.on('error', (error) => log.warn(`A connection to PostgreSQL was lost: ${messageOf(error)}`));
  // The pool listens only to idle connections. One that is lost in a transaction fails its next query.
  pool.on('connect', (client) => client.on('error', () => undefined));
  return new PostgresDialect({ pool });
}

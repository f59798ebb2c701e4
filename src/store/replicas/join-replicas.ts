import { messageOf, StartupError } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import { isPostgres } from '../postgres-dialect.js';
import type { Replicas } from './replicas.js';

/** With SQLite there are no others, and the code for reaching them is not loaded. */
export async function joinReplicas(url: string | undefined, log: Log): Promise<Replicas | undefined> {
  if (!isPostgres(url)) return undefined;
  const replicas = new (await import('./replicas.js')).Replicas(url, log);
  await replicas.start().catch((cause: unknown) => {
    throw new StartupError(
      `Toolspan cannot LISTEN in PostgreSQL: ${messageOf(cause)}. "storage.url" must lead to the primary server, and through no pooler in transaction mode.`,
      { cause },
    );
  });
  return replicas;
}

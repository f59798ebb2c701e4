import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { messageOf } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import { Queues } from '../../base/queues.js';
import { backoffMs, settlesWithin } from '../../base/wait.js';

export interface NotificationsOptions {
  url: string;
  /** Our channel, and the name under which PostgreSQL lists our connection. */
  name: string;
  log: Log;
  /** `pid` stands for the sender's connection. */
  onMessage: (payload: string, pid: number) => void;
  /** Whatever was on its way, in either direction, may be lost. */
  onLost: () => void;
}

interface Outbox {
  channels: string[];
  payloads: string[];
  sent: Promise<unknown>;
}

export const EVERYONE = 'toolspan_all';

const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 15_000;
const RETRY = { firstMs: 100, maxMs: 1000 };
/** So that PostgreSQL soon drops the connection of a machine that has vanished. */
const SETTINGS =
  'set tcp_keepalives_idle = 5; set tcp_keepalives_interval = 2; set tcp_keepalives_count = 3; set tcp_user_timeout = 15000';

/**
 * LISTEN and NOTIFY on one connection, which comes back by itself. Since it does both, messages
 * arrive in the order in which they were sent, and none is lost unless `onLost` says so at one end.
 */
export class Notifications {
  readonly #options: NotificationsOptions;
  readonly #queries = new Queues();
  readonly #closing = new AbortController();
  #client: pg.Client | undefined;
  #outbox: Outbox | undefined;
  #resumedAt = -Infinity;

  constructor(options: NotificationsOptions) {
    this.#options = options;
  }

  get msSinceResumed(): number {
    return performance.now() - this.#resumedAt;
  }

  async connect(): Promise<void> {
    const { url, name, onMessage } = this.#options;
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
    });
    client.on('error', (error) => this.#lose(client, error));
    client.on('notification', ({ payload = '', processId }) => onMessage(payload, processId));
    try {
      await client.connect();
      await client.query(`${SETTINGS}; listen ${name}; listen ${EVERYONE}`);
      // Last, so that a replica that can be found can also hear.
      await client.query(`set application_name = ${name}`);
      this.#closing.signal.throwIfAborted();
      this.#client = client;
    } catch (error) {
      void client.end();
      throw error;
    }
  }

  /** What is sent while a query runs goes out together, in the next. Payloads must differ, or PostgreSQL folds them. */
  async send(channel: string, payloads: readonly string[]): Promise<void> {
    const outbox = (this.#outbox ??= this.#newOutbox());
    outbox.channels.push(...payloads.map(() => channel));
    outbox.payloads.push(...payloads);
    await outbox.sent;
  }

  /** The connections that listen under these names now. */
  async pidsOf(names: readonly string[]): Promise<number[]> {
    const rows = await this.#query<{ pid: number }>(
      'select pid from pg_stat_activity where application_name = any($1) and datname = current_database() order by backend_start desc',
      () => [names],
    );
    return rows.map(({ pid }) => pid);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await settlesWithin(this.#outbox?.sent ?? Promise.resolve(), RETRY.maxMs);
    const client = this.#client;
    this.#client = undefined;
    await client?.end();
  }

  #newOutbox(): Outbox {
    const channels: string[] = [];
    const payloads: string[] = [];
    const sent = this.#query(
      'select pg_notify(c, p) from unnest($1::text[], $2::text[]) as batch(c, p)',
      () => {
        this.#outbox = undefined;
        return [channels, payloads];
      },
    );
    return { channels, payloads, sent };
  }

  /** One at a time. `values` is called when its turn has come. */
  #query<Row extends pg.QueryResultRow>(text: string, values: () => unknown[]): Promise<Row[]> {
    const client = this.#client;
    return this.#queries.run('', undefined, async () => {
      const bound = values();
      if (!client || client !== this.#client) throw new Error('there is no connection to PostgreSQL');
      try {
        return (await client.query<Row>(text, bound)).rows;
      } catch (error) {
        this.#lose(client, error);
        throw error;
      }
    });
  }

  #lose(client: pg.Client, error: unknown): void {
    if (client !== this.#client) return;
    this.#client = undefined;
    void client.end();
    this.#options.log.warn(`The other replicas cannot be reached through PostgreSQL: ${messageOf(error)}`);
    this.#options.onLost();
    void this.#resume();
  }

  async #resume(): Promise<void> {
    const { signal } = this.#closing;
    for (let failures = 0; !signal.aborted; failures++) {
      try {
        await sleep(backoffMs(failures, RETRY), undefined, { signal });
        await this.connect();
      } catch {
        continue;
      }
      this.#resumedAt = performance.now();
      this.#options.log.info('The other replicas can be reached again.');
      return;
    }
  }
}

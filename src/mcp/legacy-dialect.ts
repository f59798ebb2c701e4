import type { Client, LoggingLevel, RequestId } from '@modelcontextprotocol/client';
import { z } from 'zod';
import type { JsonObject } from '../base/json.js';
import { settlesWithin } from '../base/wait.js';
import { NO_TIMEOUT, reaches } from '../tools/client-link.js';
import type { SourceRequest } from '../tools/source.js';
import type { Dialect, Outgoing } from './dialect.js';

/** A server that ignores "logging/setLevel" holds up a call no longer than this, and only once. */
const SET_LEVEL_MS = 1000;

const anyResult = z.looseObject({});

/** Up to 2025-11-25: one session, whose log level and subscriptions all callers share. */
export class LegacyDialect implements Dialect {
  readonly #client: Client;
  /** Over HTTP, a new subscription could overtake the end of the last one. */
  readonly #unsubscribing = new Map<string, Promise<unknown>>();
  #logLevel: LoggingLevel | undefined;

  constructor(client: Client) {
    this.#client = client;
  }

  async request({ method, params }: Outgoing, request: SourceRequest, tag: RequestId): Promise<JsonObject> {
    const { signal, onProgress: onprogress, client } = request;
    if (client?.logLevel && !reaches(client.logLevel, this.#logLevel))
      await this.#lowerLogLevel(client.logLevel);
    const options = { signal, onprogress, timeout: NO_TIMEOUT, relatedRequestId: tag };
    return this.#client.request({ method, params }, anyResult, options);
  }

  /** Servers of this era report such changes unasked. */
  followLists(): Promise<void> {
    return Promise.resolve();
  }

  async watch(uri: string, until: AbortSignal): Promise<void> {
    await this.#unsubscribing.get(uri);
    until.throwIfAborted();
    const subscribed = this.#client.subscribeResource({ uri });
    until.addEventListener('abort', () => {
      const ending = subscribed
        .then(() => this.#client.unsubscribeResource({ uri }))
        .catch(() => undefined)
        .finally(() => this.#unsubscribing.delete(uri));
      this.#unsubscribing.set(uri, ending);
    });
    await subscribed;
  }

  ping(timeout: number): Promise<unknown> {
    return this.#client.ping({ timeout });
  }

  async #lowerLogLevel(level: LoggingLevel): Promise<void> {
    this.#logLevel = level;
    if (!this.#client.getServerCapabilities()?.logging) return;
    await settlesWithin(this.#client.setLoggingLevel(level), SET_LEVEL_MS);
  }
}

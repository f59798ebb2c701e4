import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { CallError } from '../tools/call-error.js';
import type { ResourceListener } from '../tools/source.js';
import type { Connection } from './connection.js';

interface Subscription {
  /** How many times each has subscribed. */
  listeners: Map<ResourceListener, number>;
  end: AbortController;
  accepted: Promise<void>;
}

const MAX_SUBSCRIPTIONS = 10_000;

/** One server's resource subscriptions: one per URI, however many clients share it. */
export class Subscriptions {
  readonly #byUri = new Map<string, Subscription>();
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
  }

  async add(
    connection: Connection,
    { uri, listener, until }: { uri: string; listener: ResourceListener; until: AbortSignal },
  ): Promise<void> {
    if (until.aborted) return;
    const subscription = this.#byUri.get(uri) ?? this.#open(connection, uri);
    const { listeners } = subscription;
    listeners.set(listener, (listeners.get(listener) ?? 0) + 1);
    const leave = (): void => {
      until.removeEventListener('abort', leave);
      const times = listeners.get(listener) ?? 0;
      if (times > 1) listeners.set(listener, times - 1);
      else listeners.delete(listener);
      if (listeners.size > 0) return;
      this.#byUri.delete(uri);
      subscription.end.abort();
    };
    until.addEventListener('abort', leave);
    await subscription.accepted.catch((error: unknown) => {
      if (!until.aborted) leave();
      throw error;
    });
  }

  /** Subscribes again on a new connection. Listeners are told, since a change may have been missed. */
  renew(connection: Connection): void {
    for (const [uri, subscription] of this.#byUri) {
      subscription.end.abort();
      subscription.end = new AbortController();
      const changed = (): void => this.announce(uri);
      connection.watch(uri, subscription.end.signal, changed).then(changed, (error: unknown) => {
        this.#log.warn(`A subscription cannot be renewed: ${messageOf(error)}`, { uri });
      });
    }
  }

  /** A server may report a change to something inside the resource that was subscribed to. */
  announce(changed: string): void {
    const listeners = [...this.#byUri]
      .filter(([uri]) => changed === uri || changed.startsWith(uri.endsWith('/') ? uri : `${uri}/`))
      .flatMap(([, subscription]) => [...subscription.listeners.keys()]);
    for (const listener of new Set(listeners)) listener(changed);
  }

  #open(connection: Connection, uri: string): Subscription {
    if (this.#byUri.size >= MAX_SUBSCRIPTIONS) {
      throw new CallError('unavailable', `it is at its limit of ${MAX_SUBSCRIPTIONS} subscriptions`);
    }
    const end = new AbortController();
    const accepted = connection.watch(uri, end.signal, () => this.announce(uri));
    const subscription: Subscription = { listeners: new Map(), end, accepted };
    this.#byUri.set(uri, subscription);
    return subscription;
  }
}

import { ProtocolError, ProtocolErrorCode } from '@modelcontextprotocol/server';
import { isJsonObject, isList } from '../../base/json.js';
import type { CallContext, Catalog } from '../../tools/catalog.js';
import type { ResourceListener } from '../../tools/source.js';

const MAX_WATCHES = 1000;

/** The resource subscriptions of one session, or of one "subscriptions/listen" stream. */
export class Watches {
  readonly #catalog: Catalog;
  readonly #listener: ResourceListener;
  readonly #ends = new Map<string, AbortController>();
  #isClosed = false;

  constructor(catalog: Catalog, listener: ResourceListener) {
    this.#catalog = catalog;
    this.#listener = listener;
  }

  async add(uri: string, context: CallContext): Promise<void> {
    const source = (await this.#catalog.seenBy(context)).resources.sourceOf(uri);
    if (this.#isClosed || this.#ends.has(uri)) return;
    if (this.#ends.size >= MAX_WATCHES) {
      const message = `The limit of ${MAX_WATCHES} subscriptions is reached. Unsubscribe from some first.`;
      throw new ProtocolError(ProtocolErrorCode.InvalidRequest, message);
    }
    const end = new AbortController();
    this.#ends.set(uri, end);
    try {
      await this.#catalog.subscribe(source, { uri, listener: this.#listener, until: end.signal }, context);
    } catch (error) {
      if (this.#ends.get(uri) === end) this.remove(uri);
      throw error;
    }
  }

  /**
   * Subscribes to the resources of a "subscriptions/listen" request, which the SDK serves by itself.
   * Those that fail are taken out of the request, so that its acknowledgement tells the truth.
   */
  async addListened({ params }: { params?: unknown }, context: CallContext): Promise<void> {
    const filter = isJsonObject(params) ? params.notifications : undefined;
    if (!isJsonObject(filter) || !isList(filter.resourceSubscriptions)) return;
    const uris = filter.resourceSubscriptions.slice(0, MAX_WATCHES);
    if (!uris.every((uri) => typeof uri === 'string')) return;
    // Each would listen on the caller's signal, and closing ends them all anyway.
    await Promise.allSettled(
      uris.map((uri) => this.add(uri, { ...context, signal: new AbortController().signal })),
    );
    filter.resourceSubscriptions = uris.filter((uri) => this.#ends.has(uri));
  }

  remove(uri: string): void {
    this.#ends.get(uri)?.abort();
    this.#ends.delete(uri);
  }

  close(): void {
    this.#isClosed = true;
    for (const uri of this.#ends.keys()) this.remove(uri);
  }
}

import { StreamableHTTPClientTransport, type RequestId } from '@modelcontextprotocol/client';

type Send = StreamableHTTPClientTransport['send'];

/**
 * Streamable HTTP that hangs up on a request once it is cancelled. A server never answers such a
 * request, so with the SDK's transport each would hold a connection until the session ends.
 */
export class HttpTransport extends StreamableHTTPClientTransport {
  readonly #unanswered = new Map<unknown, AbortController>();

  override start(): Promise<void> {
    const deliver = this.onmessage;
    this.onmessage = (message): void => {
      if (!('method' in message)) this.#unanswered.delete(message.id);
      deliver?.(message);
    };
    return super.start();
  }

  override async send(...[message, options]: Parameters<Send>): Promise<void> {
    if (!('method' in message)) return super.send(message, options);
    if ('id' in message) return this.#request(message.id, message, options);
    try {
      await super.send(message, options);
    } finally {
      if (message.method === 'notifications/cancelled') {
        this.#unanswered.get(message.params?.requestId)?.abort();
        this.#unanswered.delete(message.params?.requestId);
      }
    }
  }

  async #request(id: RequestId, ...[message, options]: Parameters<Send>): Promise<void> {
    const hangUp = new AbortController();
    this.#unanswered.set(id, hangUp);
    try {
      await super.send(message, { ...options, requestSignal: options?.requestSignal ?? hangUp.signal });
    } catch (error) {
      this.#unanswered.delete(id);
      throw error;
    }
  }
}

import {
  StreamableHTTPClientTransport,
  type JSONRPCMessage,
  type JSONRPCRequest,
  type RequestId,
  type StreamableHTTPClientTransportOptions,
  type Transport,
} from '@modelcontextprotocol/client';

type Send = StreamableHTTPClientTransport['send'];

/**
 * Streamable HTTP that gives each request a transport of its own, for two things that the SDK's
 * lacks. It knows on whose response a server's message came. And it hangs up on a cancelled
 * request, which a server never answers, and which would hold a connection until the session ends.
 */
export class HttpTransport extends StreamableHTTPClientTransport {
  readonly #url: URL;
  readonly #options: StreamableHTTPClientTransportOptions;
  readonly #unanswered = new Map<unknown, StreamableHTTPClientTransport>();
  readonly #causes = new WeakMap<JSONRPCMessage, RequestId>();
  #started: Promise<void> | undefined;

  constructor(url: URL, options: StreamableHTTPClientTransportOptions) {
    super(url, options);
    this.#url = url;
    this.#options = options;
  }

  /** The `relatedRequestId` that was sent with the request whose response carried this message. */
  causeOf(message: JSONRPCMessage): RequestId | undefined {
    return this.#causes.get(message);
  }

  /** A transport to the same server that shares nothing with this one. */
  sibling(): HttpTransport {
    return new HttpTransport(this.#url, this.#options);
  }

  override start(): Promise<void> {
    return (this.#started ??= super.start());
  }

  override async send(...[message, options]: Parameters<Send>): Promise<void> {
    // The answer to "initialize" holds the session's id, which this transport must learn.
    if (!('method' in message) || message.method === 'initialize') return super.send(message, options);
    if ('id' in message) return this.#request(message, options);
    try {
      await super.send(message, options);
    } finally {
      if (message.method === 'notifications/cancelled') await this.#hangUp(message.params?.requestId);
    }
  }

  override async close(): Promise<void> {
    await Promise.all([...this.#unanswered.keys()].map((id) => this.#hangUp(id)));
    await super.close();
  }

  async #request(request: JSONRPCRequest, options: Parameters<Transport['send']>[1]): Promise<void> {
    const { sessionId, protocolVersion } = this;
    const own = new StreamableHTTPClientTransport(this.#url, {
      ...this.#options,
      sessionId,
      protocolVersion,
    });
    const forget = (): void => void this.#unanswered.delete(request.id);
    own.onerror = (error): void => this.onerror?.(error);
    own.onmessage = (message): void => {
      if (!('method' in message)) forget();
      else if (options?.relatedRequestId !== undefined) this.#causes.set(message, options.relatedRequestId);
      this.onmessage?.(message);
    };
    this.#unanswered.set(request.id, own);
    options?.requestSignal?.addEventListener('abort', forget);
    try {
      await own.start();
      await own.send(request, options);
    } catch (error) {
      forget();
      throw error;
    }
  }

  async #hangUp(id: unknown): Promise<void> {
    const own = this.#unanswered.get(id);
    this.#unanswered.delete(id);
    if (!own) return;
    own.onerror = undefined;
    await own.close();
  }
}

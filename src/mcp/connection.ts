import {
  type Client,
  ProtocolError,
  SseError,
  StreamableHTTPClientTransport,
  type Transport,
} from '@modelcontextprotocol/client';
import { messageOf } from '../base/errors.js';
import { InFlight } from '../base/in-flight.js';
import type { JsonObject } from '../base/json.js';
import { deferred, settlesWithin } from '../base/wait.js';
import { CallError } from '../tools/call-error.js';
import type { SourceRequest } from '../tools/source.js';
import { ChildTransport } from './child-transport.js';
import type { Dialect, Outgoing } from './dialect.js';
import { classifyFailure, describeFailure, isTimeout } from './failures.js';
import { handshake, type Era, type HandshakeOptions } from './handshake.js';
import type { HeaderForwarder } from './header-forwarder.js';
import { LegacyDialect } from './legacy-dialect.js';
import { ModernDialect } from './modern-dialect.js';
import { ServerMessages, type ServerMessagesOptions } from './server-messages.js';

const PING_EVERY_MS = 30_000;
const PING_TIMEOUT_MS = 10_000;
/** Calls on a lost connection may still be told that they were refused, which makes a retry safe. */
const LAST_ANSWERS_MS = 1000;

export interface ConnectionOptions extends ServerMessagesOptions {
  protocol: HandshakeOptions['protocol'];
  forwarder?: HeaderForwarder | undefined;
}

/** One session with an MCP server, from the handshake until it is lost. It is never reopened. */
export class Connection {
  readonly calls = new InFlight();
  readonly #transport: Transport;
  readonly #options: ConnectionOptions;
  readonly #messages: ServerMessages;
  readonly #lost = deferred<string>();
  #opened: { client: Client; dialect: Dialect } | undefined;
  #lostBecause: string | undefined;
  #pinger: NodeJS.Timeout | undefined;
  #isPinging = false;

  constructor(transport: Transport, options: ConnectionOptions) {
    this.#transport = transport;
    this.#options = options;
    this.#messages = new ServerMessages(options);
  }

  get client(): Client {
    return this.#session().client;
  }

  /** Settles with the reason when the session is over. */
  get lost(): Promise<string> {
    return this.#lost.promise;
  }

  get isLost(): boolean {
    return this.#lostBecause !== undefined;
  }

  async open(timeoutMs: number, signal: AbortSignal): Promise<void> {
    const { protocol, answerer } = this.#options;
    const greeted = handshake(this.#transport, {
      protocol,
      capabilitiesIn: (era) => answerer.capabilities(era),
      prepare: (client, era) => this.#prepare(client, era),
    });
    // The SDK's time-out would not cover an SSE stream that opens and then stays silent.
    if (!(await settlesWithin(greeted, timeoutMs, signal))) {
      throw new Error(
        `it did not answer within ${timeoutMs / 1000} s. Raise its "connect_timeout" if it needs longer`,
      );
    }
    const client = await greeted;
    const dialect =
      client.getProtocolEra() === 'modern'
        ? new ModernDialect(client, { answerer, onDeaf: (error): void => this.#lose(error) })
        : new LegacyDialect(client);
    this.#opened = { client, dialect };
    this.#messages.observe(this.#transport);
    this.#options.forwarder?.observe(this.#transport, (tag) => this.#messages.running.causes(tag)[0]);
    // A child's death is seen at once; a remote server's only by asking.
    if (!(this.#transport instanceof ChildTransport)) {
      this.#pinger = setInterval(() => void this.#ping(), PING_EVERY_MS).unref();
    }
  }

  /** A child's exit says more than the "connection closed" that follows from it. */
  explain(error: unknown): string {
    return (
      (this.#transport instanceof ChildTransport ? this.#transport.ending : undefined) ??
      describeFailure(error)
    );
  }

  async request(outgoing: Outgoing, request: SourceRequest): Promise<JsonObject> {
    const { running } = this.#messages;
    const tag = running.add(request);
    this.calls.enter();
    try {
      return await this.#session().dialect.request(outgoing, request, tag);
    } catch (error) {
      throw request.signal.aborted ? error : this.#asCallError(error);
    } finally {
      running.remove(tag);
      this.calls.leave();
    }
  }

  followLists(onGap: () => void): Promise<void> {
    return this.#session().dialect.followLists(onGap);
  }

  async watch(uri: string, until: AbortSignal, onGap: () => void): Promise<void> {
    const { client, dialect } = this.#session();
    if (!client.getServerCapabilities()?.resources?.subscribe) {
      throw new CallError('rejected', 'it does not report changes to its resources');
    }
    await dialect.watch(uri, until, onGap).catch((error: unknown) => {
      throw this.#asCallError(error);
    });
  }

  async close(): Promise<void> {
    if (this.isLost) {
      await settlesWithin(this.calls.idle(), LAST_ANSWERS_MS);
    } else if (this.#transport instanceof StreamableHTTPClientTransport) {
      await settlesWithin(this.#transport.terminateSession(), LAST_ANSWERS_MS);
    }
    this.#lose('the connection closed');
    await this.#transport.close();
  }

  #session(): { client: Client; dialect: Dialect } {
    if (!this.#opened) throw new Error('The connection is not open.');
    return this.#opened;
  }

  #prepare(client: Client, era: Era): void {
    if (era === 'legacy') this.#messages.answerOn(client);
    client.onclose = (): void => this.#lose('the connection closed');
    client.onerror = (error): void => {
      this.#options.log.debug('MCP connection error', { error: messageOf(error).slice(0, 10_000) });
      // An SSE session dies with its stream. Over HTTP, a broken stream may or may not be the end.
      if (error instanceof SseError) this.#lose('its event stream ended');
      else if (this.#pinger) void this.#ping();
    };
  }

  #asCallError(error: unknown): CallError {
    if (error instanceof ProtocolError) {
      return new CallError('rejected', error.message, { rpc: { code: error.code, data: error.data } });
    }
    const failure = classifyFailure(error);
    if (failure === 'undelivered') this.#lose(error);
    return new CallError(failure, this.#lostBecause ?? this.explain(error));
  }

  #lose(cause: unknown): void {
    clearInterval(this.#pinger);
    this.#pinger = undefined;
    this.#lost.resolve((this.#lostBecause ??= this.explain(cause)));
  }

  async #ping(): Promise<void> {
    if (this.#isPinging) return;
    this.#isPinging = true;
    try {
      await this.#session().dialect.ping(PING_TIMEOUT_MS);
    } catch (error) {
      // Any answer shows life, and a server that is busy with a call may not answer at all.
      const isAlive = isTimeout(error) ? this.calls.count > 0 : classifyFailure(error) === 'rejected';
      if (!isAlive) this.#lose(error);
    } finally {
      this.#isPinging = false;
    }
  }
}

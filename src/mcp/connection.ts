import {
  Client,
  ProtocolError,
  SseError,
  StreamableHTTPClientTransport,
  type Transport,
} from '@modelcontextprotocol/client';
import { z } from 'zod';
import { messageOf } from '../base/errors.js';
import { InFlight } from '../base/in-flight.js';
import type { JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import { VERSION } from '../base/package-info.js';
import { deferred, settlesWithin } from '../base/wait.js';
import { CallError } from '../tools/call-error.js';
import type { SourceRequest } from '../tools/source.js';
import { ChildTransport } from './child-transport.js';
import { classifyFailure, describeFailure, isTimeout } from './failures.js';

const PING_EVERY_MS = 30_000;
const PING_TIMEOUT_MS = 10_000;
/** Calls on a lost connection may still be told that they were refused, which makes a retry safe. */
const LAST_ANSWERS_MS = 1000;
/** The catalog times calls; the SDK's own timer must not fire first. */
const NO_TIMEOUT = 2 ** 31 - 1;

const anyResult = z.looseObject({});

/** One session with an MCP server, from the handshake until it is lost. It is never reopened. */
export class Connection {
  readonly client = new Client({ name: 'toolspan', version: VERSION });
  readonly calls = new InFlight();
  readonly #transport: Transport;
  readonly #lost = deferred<string>();
  #lostBecause: string | undefined;
  #pinger: NodeJS.Timeout | undefined;
  #isPinging = false;

  constructor(transport: Transport, log: Log) {
    this.#transport = transport;
    this.client.onclose = (): void => this.#lose('the connection closed');
    this.client.onerror = (error): void => {
      log.debug('MCP connection error', { error: messageOf(error).slice(0, 10_000) });
      // An SSE session dies with its stream. Over HTTP, a broken stream may or may not be the end.
      if (error instanceof SseError) this.#lose('its event stream ended');
      else if (this.#pinger) void this.#ping();
    };
  }

  /** Settles with the reason when the session is over. */
  get lost(): Promise<string> {
    return this.#lost.promise;
  }

  get isLost(): boolean {
    return this.#lostBecause !== undefined;
  }

  async open(timeoutMs: number, signal: AbortSignal): Promise<void> {
    const handshake = this.client.connect(this.#transport, { timeout: NO_TIMEOUT });
    // The SDK's time-out would not cover an SSE stream that opens and then stays silent.
    if (!(await settlesWithin(handshake, timeoutMs, signal))) {
      throw new Error(
        `it did not answer within ${timeoutMs / 1000} s. Raise its "connect_timeout" if it needs longer`,
      );
    }
    await handshake;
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

  async request(
    request: { method: string; params: JsonObject },
    { signal, onProgress }: SourceRequest,
  ): Promise<JsonObject> {
    this.calls.enter();
    try {
      return await this.client.request(request, anyResult, {
        signal,
        onprogress: onProgress,
        timeout: NO_TIMEOUT,
      });
    } catch (error) {
      if (signal.aborted) throw error;
      if (error instanceof ProtocolError) {
        throw new CallError('rejected', error.message, { rpc: { code: error.code, data: error.data } });
      }
      const failure = classifyFailure(error);
      if (failure === 'undelivered') this.#lose(error);
      throw new CallError(failure, this.#lostBecause ?? this.explain(error));
    } finally {
      this.calls.leave();
    }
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

  #lose(cause: unknown): void {
    clearInterval(this.#pinger);
    this.#pinger = undefined;
    this.#lost.resolve((this.#lostBecause ??= this.explain(cause)));
  }

  async #ping(): Promise<void> {
    if (this.#isPinging) return;
    this.#isPinging = true;
    try {
      await this.client.ping({ timeout: PING_TIMEOUT_MS });
    } catch (error) {
      // Any answer shows life, and a server that is busy with a call may not answer at all.
      const isAlive = isTimeout(error) ? this.calls.count > 0 : classifyFailure(error) === 'rejected';
      if (!isAlive) this.#lose(error);
    } finally {
      this.#isPinging = false;
    }
  }
}

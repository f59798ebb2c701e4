import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from 'undici';
import { isConnectFailure } from '../base/errors.js';
import { backoffMs, deferred, settlesWithin } from '../base/wait.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import type { Store } from '../store/open-store.js';
import { CallError } from '../tools/call-error.js';
import type { SourceStatus } from '../tools/source.js';
import { Connection } from './connection.js';
import { httpStatusOf } from './failures.js';
import { HeaderForwarder } from './header-forwarder.js';
import { Authorizer } from './oauth/authorizer.js';
import { mayUseOAuth } from './oauth/may-use-oauth.js';
import type { ServerMessagesOptions } from './server-messages.js';
import { StderrTail } from './stderr-tail.js';
import { createTransport, endpointsOf, type Endpoint } from './transports.js';

export interface SupervisorOptions extends ServerMessagesOptions {
  name: string;
  config: McpServerConfig;
  env: Environment;
  via: string;
  store: Store;
  /** Ends the supervision. */
  signal: AbortSignal;
  /** Readies a new connection for calls, and returns the number of tools. */
  onOpen: (connection: Connection) => Promise<number>;
}

const BACKOFF = { firstMs: 250, maxMs: 30_000 };
/** A connection that lasted this long ends a run of failures. */
const STABLE_MS = 10_000;
/** How long a call waits for a server that is on its way back. */
const RECONNECT_WAIT_MS = 10_000;

/** Keeps one server connected: it reconnects with backoff for as long as we run. */
export class Supervisor {
  readonly #options: SupervisorOptions;
  readonly #stderr: StderrTail;
  /** Streams stay open and silent for hours, so undici's idle limits are off. */
  readonly #dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  readonly #authorizer: Authorizer | undefined;
  #status: SourceStatus;
  #connection: Connection | undefined;
  #supervising: Promise<void> | undefined;
  /** The end of the current or next attempt to connect. */
  #attempt = deferred();
  #wanted = deferred();

  constructor(options: SupervisorOptions) {
    this.#options = options;
    this.#stderr = new StderrTail(options.redact);
    if (mayUseOAuth(options.config))
      this.#authorizer = new Authorizer({ ...options, records: options.store.credentials });
    this.#status = { state: options.config.enabled ? 'connecting' : 'disabled' };
  }

  /** Settles after the first attempt. */
  async start(): Promise<void> {
    const firstAttempt = this.#attempt.promise;
    this.#supervising = this.#supervise();
    await Promise.race([firstAttempt, this.#supervising]);
  }

  status(): SourceStatus {
    const stderr = this.#stderr.lines();
    return stderr.length > 0 ? { ...this.#status, stderr } : this.#status;
  }

  /** To be called once the signal has aborted. */
  async close(): Promise<void> {
    this.#attempt.resolve();
    await this.#supervising;
    await this.#authorizer?.close();
    await this.#dispatcher.destroy();
  }

  live(): Connection | undefined {
    return this.#connection?.isLost ? undefined : this.#connection;
  }

  /** Waits a while for a server that is on its way back. */
  async reconnected(what: string, signal: AbortSignal): Promise<Connection> {
    this.#wanted.resolve();
    await settlesWithin(this.#attempt.promise, RECONNECT_WAIT_MS, signal);
    const connection = this.live();
    if (connection) return connection;
    const reason = this.#status.error ?? `MCP server "${this.#options.name}" is still starting.`;
    throw new CallError('unavailable', `The ${what}, because its server is down. ${reason}`);
  }

  async #supervise(): Promise<void> {
    const { signal } = this.#options;
    for (let failures = 0; !signal.aborted; failures++) {
      const connection = await this.#connect();
      this.#connection = connection;
      this.#attempt.resolve();
      this.#attempt = deferred();
      this.#wanted = deferred();
      if (connection) {
        const since = Date.now();
        if (await settlesWithin(connection.lost, Infinity, signal))
          this.#markDown(`stopped: ${await connection.lost}`);
        await connection.close();
        if (Date.now() - since > STABLE_MS) failures = 0;
      }
      // A call cuts the backoff short, but never its first step.
      await sleep(BACKOFF.firstMs, undefined, { signal }).catch(() => undefined);
      await this.#backOff(backoffMs(failures, BACKOFF));
    }
    this.#attempt.resolve();
  }

  async #backOff(ms: number): Promise<void> {
    const over = new AbortController();
    const login = this.#authorizer?.failure ? [this.#authorizer.loginStored(over.signal)] : [];
    await settlesWithin(Promise.race([this.#wanted.promise, ...login]), ms, this.#options.signal);
    over.abort();
  }

  async #connect(): Promise<Connection | undefined> {
    const { config, signal, onOpen } = this.#options;
    const reasons = new Map<string, string>();
    this.#authorizer?.forgetFailure();
    for (const endpoint of endpointsOf(config)) {
      const { kind } = endpoint;
      const connection = this.#createConnection(endpoint);
      try {
        await connection.open(config.connect_timeout * 1000, signal);
        const tools = await onOpen(connection);
        this.#status = { state: 'connected', transport: kind };
        this.#options.log.info(`MCP server "${this.#options.name}" is connected`, {
          transport: kind,
          protocol: connection.client.getNegotiatedProtocolVersion(),
          tools,
        });
        return connection;
      } catch (error) {
        const refusal = this.#authorizer?.failure;
        const reason = refusal?.message ?? connection.explain(error);
        if (!reasons.has(reason))
          reasons.set(reason, reasons.size > 0 ? `Over ${kind.toUpperCase()}, ${reason}` : reason);
        await connection.close();
        if (signal.aborted) return undefined;
        // The other transport would meet the same closed port, refusal or gateway.
        if (refusal || isConnectFailure(error) || httpStatusOf(error) === 508) break;
      }
    }
    this.#markDown(
      `${config.command ? 'did not start' : 'did not connect'}: ${[...reasons.values()].join('. ')}`,
    );
    return undefined;
  }

  #createConnection(endpoint: Endpoint): Connection {
    const onStderr = (text: string): void => {
      for (const line of this.#stderr.append(text)) this.#options.log.debug(line, { stream: 'stderr' });
    };
    const { protocol, url, forward_headers: rules } = this.#options.config;
    const forwarder = url && rules.allow.length > 0 ? new HeaderForwarder(rules) : undefined;
    const transport = createTransport(endpoint, {
      ...this.#options,
      dispatcher: this.#dispatcher,
      authorizer: this.#authorizer,
      forwarder,
      onStderr,
    });
    return new Connection(transport, { ...this.#options, protocol, forwarder });
  }

  #markDown(what: string): void {
    const error = this.#options.redact(`MCP server "${this.#options.name}" ${what}.`).slice(0, 1000);
    // A server that keeps failing in the same way is reported once.
    const level = error === this.#status.error ? 'debug' : 'warn';
    this.#status = { state: 'down', error };
    this.#options.log[level](error, { stderr: this.#stderr.lines().slice(-5).join('\n') || undefined });
  }
}

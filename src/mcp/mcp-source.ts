import { setTimeout as sleep } from 'node:timers/promises';
import { Agent } from 'undici';
import { isConnectFailure, messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { backoffMs, deferred, settlesWithin } from '../base/wait.js';
import type { Redactor } from '../config/redactor.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import type { ToolLists } from '../store/tool-lists.js';
import { CallError } from '../tools/call-error.js';
import type { CallToolResult, SourceCall, SourceStatus, Tool, ToolSource } from '../tools/source.js';
import { Connection } from './connection.js';
import { httpStatusOf } from './failures.js';
import { ServerTools } from './server-tools.js';
import { StderrTail } from './stderr-tail.js';
import { createTransport, transportKinds, type TransportKind } from './transports.js';

export interface McpSourceOptions {
  name: string;
  config: McpServerConfig;
  env: Environment;
  via: string;
  toolLists: ToolLists;
  redact: Redactor;
  log: Log;
}

const BACKOFF = { firstMs: 250, maxMs: 30_000 };
/** A connection that lasted this long ends a run of failures. */
const STABLE_MS = 10_000;
/** How long a call waits for a server that is on its way back. */
const RECONNECT_WAIT_MS = 10_000;
const RELIST_WAIT_MS = 1000;
const MAX_RUNNING_CALLS = 2000;

/** An outside MCP server: connected once, kept open, and reconnected with backoff for as long as we run. */
export class McpSource implements ToolSource {
  readonly name: string;
  readonly timeout: number | undefined;
  readonly #options: McpSourceOptions;
  readonly #log: Log;
  readonly #stderr: StderrTail;
  readonly #tools: ServerTools;
  readonly #closed = new AbortController();
  /** Streams stay open and silent for hours, so undici's idle limits are off. */
  readonly #dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  #onToolsChanged: (() => void) | undefined;
  #status: SourceStatus;
  #connection: Connection | undefined;
  #supervising: Promise<void> | undefined;
  /** The end of the current or next attempt to connect. */
  #attempt = deferred();
  #wanted = deferred();

  constructor(options: McpSourceOptions) {
    const { name, config, toolLists, redact, log } = options;
    this.name = name;
    this.timeout = config.timeout;
    this.#options = options;
    this.#log = log.with({ server: name });
    this.#stderr = new StderrTail(redact);
    this.#status = { state: config.enabled ? 'connecting' : 'disabled' };
    this.#tools = new ServerTools({
      server: name,
      store: toolLists,
      log: this.#log,
      onChange: (): void => this.#onToolsChanged?.(),
    });
  }

  get tools(): readonly Tool[] {
    return this.#tools.current;
  }

  async start(onToolsChanged: () => void): Promise<void> {
    if (!this.#options.config.enabled) return;
    this.#onToolsChanged = onToolsChanged;
    const firstAttempt = this.#attempt.promise;
    this.#supervising = this.#supervise();
    await Promise.race([firstAttempt, this.#supervising]);
  }

  status(): SourceStatus {
    const stderr = this.#stderr.lines();
    return stderr.length > 0 ? { ...this.#status, stderr } : this.#status;
  }

  async call(call: SourceCall): Promise<CallToolResult> {
    const connection = this.#live() ?? (await this.#reconnected(call.signal));
    if (connection.calls.count >= MAX_RUNNING_CALLS) {
      throw new CallError(
        'unavailable',
        `MCP server "${this.name}" is at its limit of ${MAX_RUNNING_CALLS} running calls.`,
      );
    }
    const listed = this.#tools.upToDate;
    const result = await connection.call(call).catch((error: unknown) => {
      throw this.#inContext(error);
    });
    // A tool that unlocks others announces them before it returns; the next round should see them.
    if (this.#tools.upToDate !== listed) await settlesWithin(this.#tools.upToDate, RELIST_WAIT_MS);
    return result;
  }

  async close(): Promise<void> {
    this.#closed.abort();
    this.#attempt.resolve();
    await this.#supervising;
    await this.#dispatcher.destroy();
  }

  #live(): Connection | undefined {
    return this.#connection?.isLost ? undefined : this.#connection;
  }

  async #reconnected(signal: AbortSignal): Promise<Connection> {
    this.#wanted.resolve();
    await settlesWithin(this.#attempt.promise, RECONNECT_WAIT_MS, signal);
    const connection = this.#live();
    if (connection) return connection;
    const reason = this.#status.error ?? `MCP server "${this.name}" is still starting.`;
    throw new CallError('unavailable', `The tool was not run, because its server is down. ${reason}`);
  }

  #inContext(error: unknown): unknown {
    if (!(error instanceof CallError) || error.details.rpc) return error;
    const effect = error.failure === 'interrupted' ? ' The tool may or may not have run.' : '';
    return new CallError(
      error.failure,
      `The call to MCP server "${this.name}" failed: ${error.message}.${effect}`,
    );
  }

  async #supervise(): Promise<void> {
    const { signal } = this.#closed;
    await this.#tools.restore();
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
      await settlesWithin(this.#wanted.promise, backoffMs(failures, BACKOFF), signal);
    }
    this.#attempt.resolve();
  }

  async #connect(): Promise<Connection | undefined> {
    const reasons = new Set<string>();
    for (const kind of transportKinds(this.#options.config)) {
      const connection = this.#createConnection(kind);
      try {
        await this.#open(connection);
        this.#status = { state: 'connected', transport: kind };
        this.#log.info(`MCP server "${this.name}" is connected`, {
          transport: kind,
          tools: this.tools.length,
        });
        return connection;
      } catch (error) {
        reasons.add(connection.explain(error));
        await connection.close();
        if (this.#closed.signal.aborted) return undefined;
        // The other transport would meet the same closed port, or the same gateway.
        if (isConnectFailure(error) || httpStatusOf(error) === 508) break;
      }
    }
    this.#markDown(
      `${this.#options.config.command ? 'did not start' : 'did not connect'}: ${[...reasons].join('. Over SSE, ')}`,
    );
    return undefined;
  }

  #createConnection(kind: TransportKind): Connection {
    const onStderr = (text: string): void => {
      for (const line of this.#stderr.append(text)) this.#log.debug(line, { stream: 'stderr' });
    };
    return new Connection(
      createTransport(kind, { ...this.#options, dispatcher: this.#dispatcher, onStderr }),
      this.#log,
    );
  }

  async #open(connection: Connection): Promise<void> {
    const { client } = connection;
    const limits = { timeout: this.#options.config.connect_timeout * 1000, signal: this.#closed.signal };
    await connection.open(limits.timeout, limits.signal);
    client.setNotificationHandler('notifications/tools/list_changed', () =>
      this.#tools.refresh(client, limits).catch((error: unknown) => {
        if (!connection.isLost) this.#log.warn(`The changed tool list cannot be read: ${messageOf(error)}`);
      }),
    );
    await this.#tools.refresh(client, limits);
  }

  #markDown(what: string): void {
    const error = this.#options.redact(`MCP server "${this.name}" ${what}.`).slice(0, 1000);
    // A server that keeps failing in the same way is reported once.
    const level = error === this.#status.error ? 'debug' : 'warn';
    this.#status = { state: 'down', error };
    this.#log[level](error, { stderr: this.#stderr.lines().slice(-5).join('\n') || undefined });
  }
}

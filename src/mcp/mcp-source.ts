import { setTimeout as sleep } from 'node:timers/promises';
import { isSpecType } from '@modelcontextprotocol/client';
import { Agent } from 'undici';
import { isConnectFailure } from '../base/errors.js';
import type { JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import { backoffMs, deferred, settlesWithin } from '../base/wait.js';
import type { Redactor } from '../config/redactor.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import type { ToolLists } from '../store/tool-lists.js';
import { CallError } from '../tools/call-error.js';
import type {
  CallToolResult,
  GetPromptResult,
  ListKind,
  ReadResourceResult,
  SourceCall,
  SourceRequest,
  SourceStatus,
  Tool,
  ToolSource,
} from '../tools/source.js';
import { Connection } from './connection.js';
import { httpStatusOf } from './failures.js';
import { readResult } from './read-result.js';
import { ServerLists } from './server-lists.js';
import { StderrTail } from './stderr-tail.js';
import { createTransport, transportKinds, type TransportKind } from './transports.js';
import { withoutNullFields } from './without-null-fields.js';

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
  serverInfo: ToolSource['serverInfo'];
  instructions: string | undefined;
  readonly #options: McpSourceOptions;
  readonly #log: Log;
  readonly #stderr: StderrTail;
  readonly #lists: ServerLists;
  readonly #closed = new AbortController();
  /** Streams stay open and silent for hours, so undici's idle limits are off. */
  readonly #dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  #onChange: ((kind: ListKind) => void) | undefined;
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
    this.#lists = new ServerLists({
      server: name,
      config,
      store: toolLists,
      signal: this.#closed.signal,
      log: this.#log,
      onChange: (kind): void => this.#onChange?.(kind),
    });
  }

  get tools(): readonly Tool[] {
    return this.#lists.tools.current;
  }

  get prompts(): ToolSource['prompts'] {
    return this.#lists.prompts.current;
  }

  get resources(): ToolSource['resources'] {
    return this.#lists.resources.current;
  }

  get templates(): ToolSource['templates'] {
    return this.#lists.templates.current;
  }

  async start(onChange: (kind: ListKind) => void): Promise<void> {
    if (!this.#options.config.enabled) return;
    this.#onChange = onChange;
    const firstAttempt = this.#attempt.promise;
    this.#supervising = this.#supervise();
    await Promise.race([firstAttempt, this.#supervising]);
  }

  status(): SourceStatus {
    const stderr = this.#stderr.lines();
    return stderr.length > 0 ? { ...this.#status, stderr } : this.#status;
  }

  async call(call: SourceCall): Promise<CallToolResult> {
    const { tools } = this.#lists;
    const listed = tools.upToDate;
    const result = await this.#request('tools/call', { name: call.name, arguments: call.arguments }, call);
    // A tool that unlocks others announces them before it returns; the next round should see them.
    if (tools.upToDate !== listed) await settlesWithin(tools.upToDate, RELIST_WAIT_MS);
    return readResult(result);
  }

  async getPrompt(name: string, args: JsonObject, request: SourceRequest): Promise<GetPromptResult> {
    return this.#valid(
      await this.#request('prompts/get', { name, arguments: args }, request),
      isSpecType.GetPromptResult,
    );
  }

  async readResource(uri: string, request: SourceRequest): Promise<ReadResourceResult> {
    return this.#valid(
      await this.#request('resources/read', { uri }, request),
      isSpecType.ReadResourceResult,
    );
  }

  async close(): Promise<void> {
    this.#closed.abort();
    this.#attempt.resolve();
    await this.#supervising;
    await this.#dispatcher.destroy();
  }

  async #request(method: string, params: JsonObject, request: SourceRequest): Promise<JsonObject> {
    const connection = this.#live() ?? (await this.#reconnected(request.signal));
    if (connection.calls.count >= MAX_RUNNING_CALLS) {
      throw new CallError(
        'unavailable',
        `MCP server "${this.name}" is at its limit of ${MAX_RUNNING_CALLS} running calls.`,
      );
    }
    return connection.request({ method, params }, request).catch((error: unknown) => {
      throw this.#inContext(error);
    });
  }

  #valid<T>(raw: JsonObject, isValid: (value: unknown) => value is T): T {
    const result = withoutNullFields(raw);
    if (isValid(result)) return result;
    throw new CallError('rejected', `MCP server "${this.name}" sent a result that is not valid MCP.`);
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
    await this.#lists.restore();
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
    await connection.open(this.#options.config.connect_timeout * 1000, this.#closed.signal);
    const { client } = connection;
    this.serverInfo = client.getServerVersion();
    this.instructions = client.getInstructions();
    await this.#lists.follow(client);
  }

  #markDown(what: string): void {
    const error = this.#options.redact(`MCP server "${this.name}" ${what}.`).slice(0, 1000);
    // A server that keeps failing in the same way is reported once.
    const level = error === this.#status.error ? 'debug' : 'warn';
    this.#status = { state: 'down', error };
    this.#log[level](error, { stderr: this.#stderr.lines().slice(-5).join('\n') || undefined });
  }
}

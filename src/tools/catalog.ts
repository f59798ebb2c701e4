import { messageOf } from '../base/errors.js';
import { InFlight } from '../base/in-flight.js';
import type { JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { Config } from '../config/schema.js';
import type { Redactor } from '../config/redactor.js';
import { ArgumentCheck } from './argument-check.js';
import { CallError } from './call-error.js';
import { callWithRetries } from './call-with-retries.js';
import { Leases } from './leases.js';
import type { PromptEntry } from './prompt-set.js';
import { runInTime, type CallContext, type Caller, type TimedWork } from './run-in-time.js';
import { Snapshot, type CatalogEntry } from './snapshot.js';
import type {
  CallToolResult,
  CompleteResult,
  CompletionQuery,
  GetPromptResult,
  ListKind,
  ReadResourceResult,
  ResourceListener,
  ToolSource,
} from './source.js';
import { LIST_KINDS } from './source.js';

export type { CallContext, Caller };

export interface CallOutcome {
  /** The tool's own result; or, with `error`, that error written as a result. */
  result: CallToolResult;
  error?: CallError;
  ms: number;
}

/** Times are from `performance.now()`. */
export interface CallReport {
  server: string;
  tool: string;
  outcome: string;
  started: number;
  ended: number;
  args: JsonObject;
  result: CallToolResult;
}

export interface CatalogOptions {
  sources: readonly ToolSource[];
  config: Config['tools'];
  /** The globs that a caller's key is limited to, if it is. */
  toolsOf?: (callerId: string) => readonly string[] | undefined;
  logsArguments?: boolean;
  onCall?: (context: CallContext, report: CallReport) => void;
  redact: Redactor;
  log: Log;
}

const MAX_LOGGED_CHARS = 10_000;
const READY_AFTER_MS = 30_000;

/** Every bridge tool, prompt and resource, and the one place where a request for any of them is run. */
export class Catalog {
  readonly running = new InFlight();
  readonly #options: CatalogOptions;
  readonly #argumentCheck = new ArgumentCheck();
  readonly #listeners = new Set<(kind: ListKind) => void>();
  readonly #closed = new AbortController();
  readonly #started = new WeakSet<ToolSource>();
  readonly #subscriptions = new Leases();
  #sources: readonly ToolSource[];
  #snapshot: Snapshot;
  #startupWait: Promise<unknown> | undefined;
  #hasStarted = false;
  #isReady = false;

  constructor(options: CatalogOptions) {
    this.#options = options;
    this.#sources = options.sources;
    this.#snapshot = Snapshot.of(options.sources, options.config.default_server);
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  get isReady(): boolean {
    return this.#isReady;
  }

  /** Starts all sources at once. Settles when each has had its first try, or after 30 s. */
  async start(): Promise<void> {
    const { config } = this.#options;
    this.#hasStarted = true;
    const tried = this.#startNew();
    // Counted from here and not per request, so that one hung server does not slow every request.
    this.#startupWait = settlesWithin(tried, config.startup_wait * 1000, this.#closed.signal).then(() => {
      this.#startupWait = undefined;
    });
    await settlesWithin(tried, READY_AFTER_MS, this.#closed.signal);
    this.#isReady = true;
  }

  /** Serves these from now on. Whoever made a source that is left out closes it. */
  replaceSources(sources: readonly ToolSource[]): void {
    if (
      sources.length === this.#sources.length &&
      sources.every((source, at) => source === this.#sources[at])
    )
      return;
    this.#sources = sources;
    this.announce();
    if (this.#hasStarted) void this.#startNew();
  }

  /**
   * The one place that decides what a caller sees, and so what it can reach. During start-up it waits
   * briefly for the first connections.
   */
  async seenBy(caller: Caller): Promise<Snapshot> {
    if (this.#startupWait) await this.#startupWait;
    return this.seenNowBy(caller);
  }

  seenNowBy({ callerId }: Caller): Snapshot {
    const globs = this.#options.toolsOf?.(callerId);
    return globs ? this.#snapshot.grantedBy(globs) : this.#snapshot;
  }

  /** Tells MCP clients that every list may have changed, as it does when keys do. Subscriptions that a key has lost end. */
  announce(): void {
    for (const kind of LIST_KINDS) this.#rebuild(kind);
    this.#subscriptions.review();
  }

  onChange(listener: (kind: ListKind) => void): void {
    this.#listeners.add(listener);
  }

  /** Never throws: whatever goes wrong is in the outcome. */
  async call(entry: CatalogEntry, args: JsonObject, context: CallContext): Promise<CallOutcome> {
    const started = performance.now();
    let result: CallToolResult;
    let error: CallError | undefined;
    try {
      const { source, name, tool } = entry;
      const checked = source.checksArguments ? args : this.#argumentCheck.run(name, tool, args);
      const run: TimedWork<CallToolResult>['run'] = (request) =>
        callWithRetries(entry, { name: tool.name, arguments: checked, ...request });
      result = await this.#run({ source, subject: { kind: 'Tool', name }, run }, context);
    } catch (thrown) {
      error = this.#toCallError(thrown);
      result = { content: [{ type: 'text', text: error.message }], isError: true };
    }
    const ended = performance.now();
    const ms = Math.round(ended - started);
    const [server, tool] = [entry.source.name, entry.tool.name];
    const outcome = error?.failure ?? (result.isError ? 'error' : 'ok');
    // The audit line. The context's log says who called.
    context.log.info('Tool call', {
      server,
      tool,
      outcome,
      ms,
      arguments: this.#options.logsArguments
        ? this.#options.redact(JSON.stringify(args)).slice(0, MAX_LOGGED_CHARS)
        : undefined,
    });
    this.#options.onCall?.(context, { server, tool, outcome, started, ended, args, result });
    return { result, error, ms };
  }

  /** Throws a `CallError` when there is no result, as do the three methods below. */
  getPrompt(
    { source, name, prompt }: PromptEntry,
    args: Record<string, string>,
    context: CallContext,
  ): Promise<GetPromptResult> {
    return this.#run(
      {
        source,
        subject: { kind: 'Prompt', name },
        run: (request) => source.getPrompt?.(prompt.name, args, request) ?? unable(source, 'getPrompt'),
      },
      context,
    );
  }

  /** `source` is what the caller's snapshot gives for the URI. */
  readResource(source: ToolSource, uri: string, context: CallContext): Promise<ReadResourceResult> {
    return this.#run(
      {
        source,
        subject: { kind: 'Resource', name: uri.slice(0, 200) },
        run: (request) => source.readResource?.(uri, request) ?? unable(source, 'readResource'),
      },
      context,
    );
  }

  /** `query` names a prompt as its source does. */
  complete(source: ToolSource, query: CompletionQuery, context: CallContext): Promise<CompleteResult> {
    const { ref } = query;
    return this.#run(
      {
        source,
        subject:
          ref.type === 'ref/prompt'
            ? { kind: 'Prompt', name: ref.name }
            : { kind: 'Resource', name: ref.uri.slice(0, 200) },
        run: async (request) => (await source.complete?.(query, request)) ?? { completion: { values: [] } },
      },
      context,
    );
  }

  subscribe(
    source: ToolSource,
    { uri, listener, until }: { uri: string; listener: ResourceListener; until: AbortSignal },
    context: CallContext,
  ): Promise<void> {
    // A server that is away for now may come back, and then its subscriptions go on.
    const isAllowed = (): boolean =>
      !this.#sources.includes(source) || this.seenNowBy(context).sources.includes(source);
    const lease = this.#subscriptions.grant(until, isAllowed);
    return this.#run(
      {
        source,
        subject: { kind: 'Resource', name: uri.slice(0, 200) },
        run: () => source.subscribe?.(uri, listener, lease) ?? unable(source, 'subscribe'),
      },
      context,
    );
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await Promise.allSettled(this.#sources.map((source) => source.close()));
  }

  async #startNew(): Promise<void> {
    const fresh = this.#closed.signal.aborted
      ? []
      : this.#sources.filter((source) => !this.#started.has(source));
    await Promise.all(
      fresh.map(async (source) => {
        this.#started.add(source);
        try {
          await source.start((kind = 'tools') => this.#rebuild(kind));
        } catch (error) {
          this.#options.log.error(`Tool source "${source.name}" did not start: ${messageOf(error)}`);
        }
      }),
    );
  }

  #rebuild(kind: ListKind): void {
    this.#snapshot = Snapshot.of(this.#sources, this.#options.config.default_server);
    for (const listener of this.#listeners) listener(kind);
  }

  async #run<T>(work: TimedWork<T>, context: CallContext): Promise<T> {
    this.running.enter();
    try {
      return await runInTime(work, context, this.#options.config.timeout);
    } catch (thrown) {
      throw this.#toCallError(thrown);
    } finally {
      this.running.leave();
    }
  }

  #toCallError(thrown: unknown): CallError {
    const error = thrown instanceof CallError ? thrown : new CallError('rejected', messageOf(thrown));
    error.message = this.#options.redact(error.message);
    return error;
  }
}

function unable({ name }: ToolSource, ability: string): Promise<never> {
  return Promise.reject(new CallError('rejected', `Tool source "${name}" has no "${ability}".`));
}

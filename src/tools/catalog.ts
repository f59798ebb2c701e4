import { messageOf } from '../base/errors.js';
import { InFlight } from '../base/in-flight.js';
import type { JsonObject } from '../base/json.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { Config } from '../config/schema.js';
import type { Redactor } from '../config/redactor.js';
import { ArgumentCheck } from './argument-check.js';
import { CallError } from './call-error.js';
import { Snapshot, type CatalogEntry } from './snapshot.js';
import type { CallToolResult, Progress, SourceCall, SourceStatus, Tool, ToolSource } from './source.js';

export interface CallContext {
  signal: AbortSignal;
  log: Log;
  onProgress?: (progress: Progress) => void;
}

export interface CallOutcome {
  /** The tool's own result; or, with `error`, that error written as a result. */
  result: CallToolResult;
  error?: CallError;
  ms: number;
}

export interface CatalogOptions {
  sources: readonly ToolSource[];
  config: Config['tools'];
  redact: Redactor;
  log: Log;
}

const MAX_RETRIES = 2;
const READY_AFTER_MS = 30_000;

/** Every bridge tool, and the one place where a call to any of them is run. */
export class Catalog {
  readonly running = new InFlight();
  readonly #options: CatalogOptions;
  readonly #argumentCheck = new ArgumentCheck();
  readonly #listeners = new Set<() => void>();
  readonly #closed = new AbortController();
  #snapshot: Snapshot;
  #startupWait: Promise<unknown> | undefined;
  #isReady = false;

  constructor(options: CatalogOptions) {
    this.#options = options;
    this.#snapshot = Snapshot.of(options.sources);
  }

  get snapshot(): Snapshot {
    return this.#snapshot;
  }

  get isReady(): boolean {
    return this.#isReady;
  }

  /** Starts all sources at once. Settles when each has had its first try, or after 30 s. */
  async start(): Promise<void> {
    const { sources, config, log } = this.#options;
    const tried = Promise.all(
      sources.map(async (source) => {
        try {
          await source.start(() => this.#rebuild());
        } catch (error) {
          log.error(`Tool source "${source.name}" did not start: ${messageOf(error)}`);
        }
      }),
    );
    // Counted from here and not per request, so that one hung server does not slow every request.
    this.#startupWait = settlesWithin(tried, config.startup_wait * 1000, this.#closed.signal).then(() => {
      this.#startupWait = undefined;
    });
    await settlesWithin(tried, READY_AFTER_MS, this.#closed.signal);
    this.#isReady = true;
  }

  /** The snapshot; during start-up, after a brief wait for the first connections. */
  async settled(): Promise<Snapshot> {
    if (this.#startupWait) await this.#startupWait;
    return this.#snapshot;
  }

  onChange(listener: () => void): void {
    this.#listeners.add(listener);
  }

  statuses(): Record<string, SourceStatus & { tools: number }> {
    return Object.fromEntries(
      this.#options.sources.map((source) => [
        source.name,
        { ...source.status(), tools: source.tools.length },
      ]),
    );
  }

  /** Never throws: whatever goes wrong is in the outcome. */
  async call(entry: CatalogEntry, args: JsonObject, context: CallContext): Promise<CallOutcome> {
    const started = performance.now();
    let outcome: Omit<CallOutcome, 'ms'>;
    this.running.enter();
    try {
      const checked = entry.source.checksArguments
        ? args
        : this.#argumentCheck.run(entry.name, entry.tool, args);
      outcome = { result: await this.#callInTime(entry, checked, context) };
    } catch (thrown) {
      const error = thrown instanceof CallError ? thrown : new CallError('rejected', messageOf(thrown));
      error.message = this.#options.redact(error.message);
      outcome = { error, result: { content: [{ type: 'text', text: error.message }], isError: true } };
    } finally {
      this.running.leave();
    }
    const ms = Math.round(performance.now() - started);
    const verdict = outcome.error?.failure ?? (outcome.result.isError ? 'error' : 'ok');
    context.log.info('Tool call', { server: entry.source.name, tool: entry.tool.name, outcome: verdict, ms });
    return { ...outcome, ms };
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await Promise.allSettled(this.#options.sources.map((source) => source.close()));
  }

  #rebuild(): void {
    this.#snapshot = Snapshot.of(this.#options.sources);
    for (const listener of this.#listeners) listener();
  }

  /** Ends at the time-out or when the caller leaves, even if the source ignores its signal. */
  async #callInTime(
    entry: CatalogEntry,
    args: JsonObject,
    { signal, onProgress }: CallContext,
  ): Promise<CallToolResult> {
    const seconds = entry.source.timeout ?? this.#options.config.timeout;
    const stop = new AbortController();
    if (!signal.aborted) {
      const result = callWithRetries(entry, {
        name: entry.tool.name,
        arguments: args,
        signal: stop.signal,
        onProgress,
      });
      if (await settlesWithin(result, seconds * 1000, signal)) return result;
    }
    const setting =
      entry.source.timeout === undefined
        ? '"tools.timeout"'
        : `the "timeout" of server "${entry.source.name}"`;
    const error = signal.aborted
      ? new CallError('cancelled', `The call to tool "${entry.name}" was cancelled.`)
      : new CallError(
          'timeout',
          `Tool "${entry.name}" timed out after ${seconds} s and was cancelled; it may have done part of its work. The limit is ${setting}.`,
        );
    stop.abort(error.message);
    throw error;
  }
}

async function callWithRetries({ source, tool }: CatalogEntry, call: SourceCall): Promise<CallToolResult> {
  for (let retries = 0; ; retries++) {
    try {
      return await source.call(call);
    } catch (error) {
      if (retries === MAX_RETRIES || call.signal.aborted || !isSafeToRepeat(tool, error)) throw error;
    }
  }
}

function isSafeToRepeat({ annotations }: Tool, error: unknown): boolean {
  if (!(error instanceof CallError)) return false;
  const isHarmless = annotations?.readOnlyHint === true || annotations?.idempotentHint === true;
  return error.failure === 'undelivered' || (error.failure === 'interrupted' && isHarmless);
}

import { messageOf } from '../base/errors.js';
import { InFlight } from '../base/in-flight.js';
import type { JsonObject } from '../base/json.js';
import type { Redactor } from '../config/redactor.js';
import { ArgumentCheck } from './argument-check.js';
import { CallError } from './call-error.js';
import { callWithRetries } from './call-with-retries.js';
import { Inventory, type InventoryOptions } from './inventory.js';
import { Leases } from './leases.js';
import type { PromptEntry } from './prompt-set.js';
import { runInTime, type CallContext, type TimedWork } from './run-in-time.js';
import type { CatalogEntry } from './snapshot.js';
import type {
  CallToolResult,
  CompleteResult,
  CompletionQuery,
  GetPromptResult,
  ReadResourceResult,
  ResourceListener,
  ToolSource,
} from './source.js';

export type { CallContext };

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

export interface CatalogOptions extends InventoryOptions {
  logsArguments?: boolean;
  onCall?: (context: CallContext, report: CallReport) => void;
  redact: Redactor;
}

const MAX_LOGGED_CHARS = 10_000;

/** Every bridge tool, prompt and resource, and the one place where a request for any of them is run. */
export class Catalog extends Inventory {
  readonly running = new InFlight();
  readonly #options: CatalogOptions;
  readonly #argumentCheck = new ArgumentCheck();
  readonly #subscriptions = new Leases();

  constructor(options: CatalogOptions) {
    super(options);
    this.#options = options;
  }

  /** Also ends the subscriptions that a key has lost. */
  override announce(): void {
    super.announce();
    this.#subscriptions.review();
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
      !this.snapshot.sources.includes(source) || this.seenNowBy(context).sources.includes(source);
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

import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { Config } from '../config/schema.js';
import type { Caller } from './run-in-time.js';
import { Snapshot } from './snapshot.js';
import { LIST_KINDS, type ListKind, type ToolSource } from './source.js';

export interface InventoryOptions {
  sources: readonly ToolSource[];
  config: Config['tools'];
  /** The globs that a caller's key is limited to, if it is. */
  toolsOf?: (callerId: string) => readonly string[] | undefined;
  log: Log;
}

const READY_AFTER_MS = 30_000;

/** The half of the catalog that starts the sources, and knows what they offer to whom. */
export class Inventory {
  readonly #options: InventoryOptions;
  readonly #listeners = new Set<(kind: ListKind) => void>();
  readonly #closed = new AbortController();
  readonly #started = new WeakSet<ToolSource>();
  #sources: readonly ToolSource[];
  #snapshot: Snapshot;
  #startupWait: Promise<unknown> | undefined;
  #hasStarted = false;
  #isReady = false;

  constructor(options: InventoryOptions) {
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

  /** Tells MCP clients that every list may have changed, as it does when keys do. */
  announce(): void {
    for (const kind of LIST_KINDS) this.#rebuild(kind);
  }

  onChange(listener: (kind: ListKind) => void): void {
    this.#listeners.add(listener);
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
}

import { InFlight } from '../base/in-flight.js';
import { settlesWithin } from '../base/wait.js';
import { CallError } from '../tools/call-error.js';
import {
  LIST_KINDS,
  type ListKind,
  type ResourceListener,
  type SourceStatus,
  type ToolSource,
} from '../tools/source.js';
import type { McpSource } from './mcp-source.js';

interface Instance {
  source: McpSource;
  running: InFlight;
}

/** How long the old instance goes on serving while the new one connects. */
const HANDOVER_MS = 10_000;

/** A server's place in the catalog. The instance behind it can be replaced while calls are running. */
export class ServerSlot implements ToolSource {
  readonly name: string;
  readonly #instances = new Set<McpSource>();
  readonly #subscriptions = new Map<AbortSignal, Map<string, ResourceListener>>();
  #current: Instance;
  #onChange: ((kind: ListKind) => void) | undefined;
  #isClosed = false;

  constructor(source: McpSource) {
    this.name = source.name;
    this.#current = { source, running: new InFlight() };
    this.#instances.add(source);
  }

  get tools(): ToolSource['tools'] {
    return this.#current.source.tools;
  }

  get prompts(): ToolSource['prompts'] {
    return this.#current.source.prompts;
  }

  get resources(): ToolSource['resources'] {
    return this.#current.source.resources;
  }

  get templates(): ToolSource['templates'] {
    return this.#current.source.templates;
  }

  get timeout(): ToolSource['timeout'] {
    return this.#current.source.timeout;
  }

  get serverInfo(): ToolSource['serverInfo'] {
    return this.#current.source.serverInfo;
  }

  get instructions(): ToolSource['instructions'] {
    return this.#current.source.instructions;
  }

  start(onChange: (kind: ListKind) => void): Promise<void> {
    this.#onChange = onChange;
    return this.#start(this.#current.source);
  }

  status(): SourceStatus {
    return this.#current.source.status();
  }

  /** A model may have been offered the tool before it was taken away. */
  readonly call: McpSource['call'] = (call) =>
    this.tools.some(({ name }) => name === call.name)
      ? this.#use((source) => source.call(call))
      : Promise.reject(
          new CallError(
            'unavailable',
            `MCP server "${this.name}" no longer offers this tool, so it was not run.`,
          ),
        );

  readonly getPrompt: McpSource['getPrompt'] = (...args) => this.#use((source) => source.getPrompt(...args));
  readonly readResource: McpSource['readResource'] = (...args) =>
    this.#use((source) => source.readResource(...args));
  readonly complete: McpSource['complete'] = (...args) => this.#use((source) => source.complete(...args));

  async subscribe(uri: string, listener: ResourceListener, until: AbortSignal): Promise<void> {
    await this.#current.source.subscribe(uri, listener, until);
    if (until.aborted) return;
    if (!this.#subscriptions.has(until))
      until.addEventListener('abort', () => this.#subscriptions.delete(until));
    this.#subscriptions.set(
      until,
      (this.#subscriptions.get(until) ?? new Map<string, ResourceListener>()).set(uri, listener),
    );
  }

  /** The new instance starts before the old one ends, so the server's names are never free for another. */
  async replace(next: McpSource): Promise<void> {
    if (this.#isClosed) return next.close();
    this.#instances.add(next);
    // Before the catalog has started this slot, its `start` is still to come.
    if (this.#onChange) await settlesWithin(this.#start(next), HANDOVER_MS);
    const old = this.#current;
    this.#current = { source: next, running: new InFlight() };
    for (const kind of LIST_KINDS) this.#onChange?.(kind);
    for (const [until, listeners] of next.status().state === 'disabled' ? [] : this.#subscriptions) {
      for (const [uri, listener] of listeners)
        next.subscribe(uri, listener, until).then(
          () => listener(uri),
          () => undefined,
        );
    }
    void old.running
      .idle()
      .then(() => old.source.close())
      .finally(() => this.#instances.delete(old.source));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.allSettled([...this.#instances].map((source) => source.close()));
  }

  #start(source: McpSource): Promise<void> {
    return source.start((kind) => source === this.#current.source && this.#onChange?.(kind));
  }

  async #use<T>(work: (source: McpSource) => Promise<T>): Promise<T> {
    const { source, running } = this.#current;
    running.enter();
    try {
      return await work(source);
    } finally {
      running.leave();
    }
  }
}

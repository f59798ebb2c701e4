import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import type { RegistryConfig } from '../config/registry-schema.js';
import type { Store } from '../store/open-store.js';
import { CallError } from '../tools/call-error.js';
import type { CallToolResult, SourceCall, SourceStatus, Tool, ToolSource } from '../tools/source.js';
import { addBuiltIns } from './add-built-ins.js';
import { Changes } from './changes.js';
import type { CircuitTasks } from './circuit-thread.js';
import { Circuits } from './circuits.js';
import type { RegistryTool } from './define-tool.js';
import { guardRecords, StoreFailure } from './guard-records.js';
import { Papers } from './papers/papers.js';
import type { AskModel } from './propose-labels.js';
import { Publisher } from './publisher.js';
import { REFUSAL_KEY, RegistryError, toRefusal } from './registry-error.js';
import { Shelf } from './shelf.js';
import { TaskThreads } from './threads/task-threads.js';
import { changeTools, unlistedChangeTools } from './tools/change-tools.js';
import { compileCircuitTool } from './tools/compile-circuit-tool.js';
import { ingestGadgetTool } from './tools/ingest-gadget-tool.js';
import { getGadgetTool, resolveDependenciesTool, searchGadgetsTool } from './tools/lookup-tools.js';
import { pictureTools } from './tools/picture-tools.js';

export interface RegistryOptions {
  config: RegistryConfig;
  store: Pick<Store, 'gadgets' | 'papers'>;
  /** For labelling ingested gadgets, if a model is configured for that. */
  askModel: AskModel | undefined;
  log: Log;
}

/** The gadget registry, as the tool source `registry`. */
export class RegistrySource implements ToolSource {
  readonly name = 'registry';
  readonly checksArguments = true;
  readonly tools: readonly Tool[];
  readonly #byName: ReadonlyMap<string, RegistryTool>;
  readonly #shelf: Shelf;
  readonly #threads = new TaskThreads<CircuitTasks>('registry/circuit-thread.js');
  readonly #papers: Papers;
  readonly #log: Log;
  readonly #closed = new AbortController();
  #stocking: Promise<void> | undefined;

  constructor({ config, store, askModel, log }: RegistryOptions) {
    const gadgets = guardRecords(store.gadgets);
    const shelf = (this.#shelf = new Shelf(gadgets));
    const circuits = new Circuits(shelf, this.#threads);
    this.#log = log.with({ server: this.name });
    const listGadgets = shelf.latest.bind(shelf);
    this.#papers = new Papers({ config: config.papers, records: store.papers, listGadgets, log: this.#log });

    const parts = { shelf, circuits, changes: new Changes(gadgets, circuits) };
    const listed = [
      searchGadgetsTool(shelf),
      getGadgetTool(shelf),
      compileCircuitTool(circuits),
      resolveDependenciesTool(shelf),
      ingestGadgetTool(new Publisher({ shelf, circuits, askModel })),
      ...changeTools(parts),
      ...this.#papers.tools,
    ];
    this.tools = listed.map(({ definition }) => definition);
    this.#byName = new Map(
      [...listed, ...unlistedChangeTools(parts), ...pictureTools(parts)].map((tool) => [
        tool.definition.name,
        tool,
      ]),
    );
  }

  /** The tools are known at once. Only calls wait for the built-ins. */
  start(): Promise<void> {
    void this.#stock();
    return Promise.resolve();
  }

  status(): SourceStatus {
    return { state: 'connected', transport: 'built-in' };
  }

  async call({ name, arguments: args, signal }: SourceCall): Promise<CallToolResult> {
    const tool = this.#byName.get(name);
    if (!tool) throw new CallError('rejected', `The registry has no tool "${name}".`);
    await this.#stock();
    try {
      const result = await tool.run(args, signal);
      return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: result };
    } catch (error) {
      if (!(error instanceof RegistryError || error instanceof StoreFailure)) throw error;
      // Not in `structuredContent`, which clients check against the schema of a success.
      return {
        content: [{ type: 'text', text: error.message }],
        isError: true,
        _meta: { [REFUSAL_KEY]: toRefusal(error) },
      };
    }
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#stocking;
    await Promise.all([this.#threads.close(), this.#papers.close()]);
  }

  /** If the store fails, the next call tries again. */
  #stock(): Promise<void> {
    return (this.#stocking ??= addBuiltIns(this.#shelf, this.#closed.signal).catch((error: unknown) => {
      if (this.#closed.signal.aborted) return;
      if (error instanceof StoreFailure) this.#stocking = undefined;
      this.#log.error(`The built-in gadgets cannot be stored: ${messageOf(error)}`);
    }));
  }
}

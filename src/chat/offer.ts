import type { ChatCompletionFunctionTool } from 'openai/resources/chat/completions';
import type { JsonObject } from '../base/json.js';
import { definitionOf, offeredTool, type OfferedTool, type ToolCall } from '../models/round.js';
import { fingerprinted } from '../tools/names.js';
import { perSnapshot, type CatalogEntry, type Snapshot } from '../tools/snapshot.js';
import { heldCopies } from './held-copies.js';

/** Whose tools may be called in a round. */
export type Owners = 'all' | 'client' | 'none';

interface BridgeOffer {
  /** By the name that the model sees. */
  entries: ReadonlyMap<string, CatalogEntry>;
  list: readonly CatalogEntry[];
  /** Written when first needed, which for a catalog over the limit is never. */
  tools?: readonly OfferedTool[];
}

/** The tools that the model is shown in a round, and who owns each name. */
export class Offer {
  /** The bridge tools that this request may use. */
  readonly snapshot: Snapshot;
  readonly #client = new Map<string, JsonObject>();
  readonly #clientTools: readonly OfferedTool[];
  readonly #held: ReadonlyMap<CatalogEntry, string>;
  readonly #bridge: BridgeOffer;
  #shown: BridgeOffer;

  constructor(clientTools: readonly JsonObject[], snapshot: Snapshot) {
    this.snapshot = snapshot;
    for (const tool of clientTools) {
      const definition = definitionOf(tool);
      if (typeof definition.name === 'string') this.#client.set(definition.name, definition);
    }
    this.#clientTools = clientTools.map((tool) => offeredTool(tool, true));
    const usual = underCatalogNames(snapshot);
    this.#held = heldCopies(this.#client, snapshot);
    const clashes = this.#held.size > 0 || [...this.#client.keys()].some((name) => usual.entries.has(name));
    this.#bridge = clashes ? offerAs(snapshot.entries, (entry) => this.nameOf(entry)) : usual;
    this.#shown = this.#bridge;
  }

  get hasClientTools(): boolean {
    return this.#clientTools.length > 0;
  }

  get hasBridgeTools(): boolean {
    return this.#bridge.entries.size > 0;
  }

  /** Every bridge tool that may be shown, in catalog order. */
  get bridgeEntries(): readonly CatalogEntry[] {
    return this.#bridge.list;
  }

  /** The bridge tools that are shown, by the name that the model sees. */
  get shown(): ReadonlyMap<string, CatalogEntry> {
    return this.#shown.entries;
  }

  get names(): string[] {
    return [...this.#client.keys(), ...this.shown.keys()];
  }

  /** Shows these bridge tools, in this order. The others can still be called. */
  showOnly(entries: readonly CatalogEntry[]): void {
    this.#shown = offerAs(entries, (entry) => this.nameOf(entry));
  }

  /** The client's tools come first. */
  tools(which: Owners): readonly OfferedTool[] {
    if (which === 'none') return [];
    if (which === 'client') return this.#clientTools;
    const bridge = (this.#shown.tools ??= [...this.shown].map(([name, entry]) => asOffered(name, entry)));
    return this.hasClientTools ? [...this.#clientTools, ...bridge] : bridge;
  }

  isClientTool(name: string): boolean {
    return this.#client.has(name);
  }

  /** A round's calls by owner. A name that is nobody's goes with the bridge's, to get its error result. */
  split(calls: readonly ToolCall[], accepts: Owners): { client: ToolCall[]; bridge: ToolCall[] } {
    return {
      client: accepts === 'none' ? [] : calls.filter(({ name }) => this.#client.has(name)),
      bridge: accepts === 'all' ? calls.filter(({ name }) => !this.#client.has(name)) : [],
    };
  }

  /** The bridge tool behind a name that is not the client's. */
  bridgeTool(name: string): CatalogEntry | undefined {
    return this.shown.get(name) ?? this.#bridge.entries.get(name) ?? this.snapshot.find(name);
  }

  /** The name under which the model sees a tool that the caller named. */
  offeredName(name: string): string | undefined {
    if (this.#client.has(name) || this.shown.has(name)) return name;
    const entry = this.snapshot.find(name);
    return entry && (this.#held.get(entry) ?? this.nameOf(entry));
  }

  /** The client keeps a shared name. `undefined`: its tool is a copy of ours, as Open WebUI may hold. */
  nameOf(entry: CatalogEntry): string | undefined {
    if (this.#held.has(entry)) return undefined;
    const { name, qualifiedName } = entry;
    const free = [name, qualifiedName].find((candidate) => !this.#client.has(candidate));
    return free ?? fingerprinted(qualifiedName, qualifiedName);
  }
}

const underCatalogNames = perSnapshot((snapshot) => offerAs(snapshot.entries, ({ name }) => name));

function offerAs(
  all: readonly CatalogEntry[],
  nameOf: (entry: CatalogEntry) => string | undefined,
): BridgeOffer {
  const entries = new Map<string, CatalogEntry>();
  for (const entry of all) {
    const name = nameOf(entry);
    if (name !== undefined) entries.set(name, entry);
  }
  return { entries, list: [...entries.values()] };
}

/** A narrowed or clashing offer is new with each request, but its parts are not. */
const offered = new WeakMap<CatalogEntry, OfferedTool>();

function asOffered(name: string, entry: CatalogEntry): OfferedTool {
  const cached = name === entry.name ? offered.get(entry) : undefined;
  if (cached) return cached;
  const { description, inputSchema } = entry.tool;
  const parameters = { ...inputSchema, properties: inputSchema.properties ?? {} };
  const definition = {
    type: 'function',
    function: { name, description, parameters },
  } satisfies ChatCompletionFunctionTool;
  const tool = offeredTool(definition, false);
  if (name === entry.name) offered.set(entry, tool);
  return tool;
}

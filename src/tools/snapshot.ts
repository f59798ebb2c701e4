import { GatewayError } from '../base/errors.js';
import { assignNames, type Named } from './assign-names.js';
import { compileGlob } from '../base/glob.js';
import { qualify, safeName } from './names.js';
import { PromptSet } from './prompt-set.js';
import { ResourceSet } from './resource-set.js';
import type { SourceStatus, Tool, ToolSource } from './source.js';

export interface CatalogEntry extends Named {
  /** As its source lists it, under the source's name for it. */
  readonly tool: Tool;
}

const NAMES_IN_AN_ERROR = 40;

type Contents = Pick<Snapshot, 'sources' | 'entries' | 'prompts' | 'resources'>;

/** What the catalog holds at one moment. It never changes, so whatever is derived from it can be cached. */
export class Snapshot {
  /** In the config's order. */
  readonly sources: readonly ToolSource[];
  /** The tools. */
  readonly entries: readonly CatalogEntry[];
  readonly prompts: PromptSet;
  readonly resources: ResourceSet;
  readonly #granted = new WeakMap<readonly string[], Snapshot>();
  #byName: Map<string, CatalogEntry> | undefined;

  private constructor({ sources, entries, prompts, resources }: Contents) {
    this.sources = sources;
    this.entries = entries;
    this.prompts = prompts;
    this.resources = resources;
  }

  static of(sources: readonly ToolSource[], defaultServer?: string): Snapshot {
    const named = assignNames(sources, { listOf: ({ tools }) => tools, spell: safeName, defaultServer });
    return new Snapshot({
      sources,
      entries: named.map(({ item, ...names }) => ({ ...names, tool: item })),
      prompts: PromptSet.of(sources, defaultServer),
      resources: ResourceSet.of(sources, defaultServer),
    });
  }

  /** This snapshot with only the tools that pass a test. Names stay as they are. */
  filter(keep: (entry: CatalogEntry) => boolean): Snapshot {
    const { sources, prompts, resources } = this;
    return new Snapshot({ sources, prompts, resources, entries: this.entries.filter(keep) });
  }

  /** All that some of the sources offer. Names stay as they are. */
  from(keep: (source: ToolSource) => boolean): Snapshot {
    const sources = this.sources.filter(keep);
    return new Snapshot({
      sources,
      entries: this.entries.filter(({ source }) => sources.includes(source)),
      prompts: this.prompts.from(sources),
      resources: this.resources.from(sources),
    });
  }

  /** The part whose qualified names match one of the globs. */
  matching(globs: readonly string[]): Snapshot {
    const matchers = globs.map(compileGlob);
    return this.filter(({ qualifiedName, source, tool }) =>
      matchers.some((matches) => matches(qualifiedName) || matches(qualify(source.name, tool.name))),
    );
  }

  /** What a key with these globs sees. A server's prompts and resources come with any tool of it, or with `<server>__*`. */
  grantedBy(globs: readonly string[]): Snapshot {
    let granted = this.#granted.get(globs);
    if (!granted) {
      const tools = this.matching(globs);
      const servers = new Set(tools.entries.map(({ source }) => source));
      granted = tools.from(
        (source) => servers.has(source) || globs.some((glob) => compileGlob(glob)(qualify(source.name, ''))),
      );
      this.#granted.set(globs, granted);
    }
    return granted;
  }

  /** Each server's state, and how many of these tools are its. */
  statuses(): Record<string, SourceStatus & { tools: number }> {
    return Object.fromEntries(
      this.sources.map((source) => [
        source.name,
        { ...source.status(), tools: this.entries.filter((entry) => entry.source === source).length },
      ]),
    );
  }

  /** By catalog name or qualified name, also as written before it was made safe. */
  find(name: string): CatalogEntry | undefined {
    this.#byName ??= new Map(
      this.entries.flatMap((entry) => [
        [entry.name, entry],
        [entry.qualifiedName, entry],
      ]),
    );
    return this.#byName.get(name) ?? this.#byName.get(safeName(name));
  }

  /** Like `find`, but a miss is an error that lists what the caller may have meant. */
  get(name: string): CatalogEntry {
    const entry = this.find(name);
    if (entry) return entry;
    throw this.explainMiss(name);
  }

  explainMiss(
    name: string,
    known: readonly string[] = this.entries.map((entry) => entry.name),
  ): GatewayError {
    const sharing = this.entries.filter(({ tool }) => tool.name === name || safeName(tool.name) === name);
    if (sharing.length > 0) {
      const choices = sharing.map((entry) => entry.qualifiedName).join(', ');
      return new GatewayError(
        `${sharing.length > 1 ? `More than one server has a tool "${name}". Call it` : `Call "${name}"`} by its full name: ${choices}.`,
        {
          status: 404,
          code: 'ambiguous_tool',
        },
      );
    }
    const more = known.length > NAMES_IN_AN_ERROR ? `, and ${known.length - NAMES_IN_AN_ERROR} more` : '';
    const choices =
      known.length > 0
        ? `Available tools: ${known.slice(0, NAMES_IN_AN_ERROR).join(', ')}${more}.`
        : 'No tools are available.';
    return new GatewayError(`There is no tool "${name.slice(0, 200)}". ${choices}`, {
      status: 404,
      code: 'unknown_tool',
    });
  }
}

/** Computes something once per snapshot, for as long as that snapshot is in use. */
export function perSnapshot<T>(derive: (snapshot: Snapshot) => T): (snapshot: Snapshot) => T {
  const cache = new WeakMap<Snapshot, T>();
  return (snapshot) => {
    const value = cache.get(snapshot) ?? derive(snapshot);
    cache.set(snapshot, value);
    return value;
  };
}

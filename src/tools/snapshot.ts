import { GatewayError } from '../base/errors.js';
import { compileGlob } from './glob.js';
import { fingerprinted, qualify, safeName } from './names.js';
import type { Tool, ToolSource } from './source.js';

export interface CatalogEntry {
  /** The name at every door: the tool's own while that is unique, else `qualifiedName`. */
  readonly name: string;
  /** `<server>__<tool>`, which always works. */
  readonly qualifiedName: string;
  readonly source: ToolSource;
  /** As its source lists it, under the source's name for it. */
  readonly tool: Tool;
}

const NAMES_IN_AN_ERROR = 40;

/** The tool set at one moment. It never changes, so whatever is derived from it can be cached. */
export class Snapshot {
  readonly entries: readonly CatalogEntry[];
  #byName: Map<string, CatalogEntry> | undefined;

  private constructor(entries: readonly CatalogEntry[]) {
    this.entries = entries;
  }

  /** Tools come in the order of their sources, then of each source's list. */
  static of(sources: readonly ToolSource[]): Snapshot {
    const listed = sources.flatMap((source) =>
      source.tools.map((tool) => ({
        source,
        tool,
        own: safeName(tool.name),
        full: safeName(qualify(source.name, tool.name)),
      })),
    );
    const ownCounts = tally(listed.map(({ own }) => own));
    const fullCounts = tally(listed.map(({ full }) => full));
    return new Snapshot(
      listed.map(({ source, tool, own, full }) => {
        // Server `a` with tool `b__c`, and server `a__b` with tool `c`, qualify alike.
        const qualifiedName =
          fullCounts.get(full) === 1 ? full : fingerprinted(full, `${source.name}\n${tool.name}`);
        const isUnique = ownCounts.get(own) === 1 && !fullCounts.has(own);
        return { name: isUnique ? own : qualifiedName, qualifiedName, source, tool };
      }),
    );
  }

  /** The part of this snapshot that passes a test. Names stay as they are. */
  filter(keep: (entry: CatalogEntry) => boolean): Snapshot {
    return new Snapshot(this.entries.filter(keep));
  }

  /** The part whose qualified names match one of the globs. */
  matching(globs: readonly string[]): Snapshot {
    const matchers = globs.map(compileGlob);
    return this.filter(({ qualifiedName, source, tool }) =>
      matchers.some((matches) => matches(qualifiedName) || matches(qualify(source.name, tool.name))),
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
        `More than one server has a tool "${name}". Call it by its full name: ${choices}.`,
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

function tally(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

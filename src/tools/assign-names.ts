import { fingerprinted, qualify } from './names.js';
import type { ToolSource } from './source.js';

export interface Named {
  /** The name at every door: its own while that is unique, else `qualifiedName`. */
  readonly name: string;
  /** `<server>__<name>`, which always works. */
  readonly qualifiedName: string;
  readonly source: ToolSource;
}

export interface NamingRules<T> {
  listOf: (source: ToolSource) => readonly T[] | undefined;
  /** How a name is written for clients. */
  spell: (name: string) => string;
  /** It keeps a name that it shares with other servers. */
  defaultServer: string | undefined;
}

/** Names the tools, or the prompts, of all sources, in the order of the sources and then of each list. */
export function assignNames<T extends { name: string }>(
  sources: readonly ToolSource[],
  { listOf, spell, defaultServer }: NamingRules<T>,
): (Named & { item: T })[] {
  const listed = sources.flatMap((source) =>
    (listOf(source) ?? []).map((item) => ({
      source,
      item,
      own: spell(item.name),
      full: spell(qualify(source.name, item.name)),
    })),
  );
  const ownCounts = tally(listed.map(({ own }) => own));
  const fullCounts = tally(listed.map(({ full }) => full));
  return listed.map(({ source, item, own, full }) => {
    // Server `a` with tool `b__c`, and server `a__b` with tool `c`, qualify alike.
    const qualifiedName =
      fullCounts.get(full) === 1 ? full : fingerprinted(full, `${source.name}\n${item.name}`);
    const keepsOwn = (ownCounts.get(own) === 1 || source.name === defaultServer) && !fullCounts.has(own);
    return { name: keepsOwn ? own : qualifiedName, qualifiedName, source, item };
  });
}

function tally(names: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return counts;
}

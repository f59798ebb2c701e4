import type { Override } from '../contract.js';
import type { Marker } from '../syntax/tree.js';

export type Choice = { qasm: string } | { name: string; range: string | undefined; isOptional: boolean };

/** By target. Of two for one target, the later holds. */
export function indexOverrides(overrides: readonly Override[]): Map<string, Override['replacement']> {
  return new Map(overrides.map(({ target, replacement }) => [target, replacement]));
}

/** The target under which a marker is overridden: as written, with its range, or else its name alone. */
export function targetOf({ name, range }: Marker, overrides: ReadonlyMap<string, unknown>): string {
  return range !== undefined && overrides.has(`${name}@${range}`) ? `${name}@${range}` : name;
}

/** What stands in for a marker. */
export function choose(marker: Marker, replacement: Override['replacement'] | undefined): Choice {
  if (replacement?.qasm !== undefined) return { qasm: replacement.qasm };
  const name = replacement?.name ?? marker.name;
  const range = replacement?.version ?? (name === marker.name ? marker.range : undefined);
  return {
    name: name.toLowerCase(),
    range,
    isOptional: !replacement && range === undefined && Boolean(marker.body?.length),
  };
}

export function overrideLabel(target: string): string {
  return `the override for ${JSON.stringify(target.slice(0, 80))}`;
}

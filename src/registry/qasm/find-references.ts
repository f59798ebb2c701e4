import type { GadgetReference, Override } from './contract.js';
import { choose, indexOverrides, overrideLabel, targetOf } from './link/choose.js';
import { Sources } from './sources.js';
import { parseProgram, skimProgram } from './syntax/parse-program.js';
import { type Marker, type Statement, walk } from './syntax/tree.js';

/** The gadgets that a source asks for once its overrides are applied, each name and range once. */
export function findReferences({
  qasm,
  overrides,
}: {
  qasm: string;
  overrides: Override[];
}): GadgetReference[] {
  if (!qasm.includes('@') || !qasm.includes('gadget')) return [];
  const sources = new Sources();
  return sources.explain(() => {
    const main = skimProgram(sources.add(qasm));
    const references = new Map<string, GadgetReference>();
    const inlined = new Set<string>();

    /** A marker in an override is reported at `host`, the marker that the override replaces. */
    function search(
      statements: Statement[],
      byTarget: ReturnType<typeof indexOverrides>,
      host?: Marker,
    ): void {
      let enclosedUntil = 0;
      for (const marker of walk(statements)) {
        if (marker.kind !== 'marker') continue;
        const target = targetOf(marker, byTarget);
        const choice = choose(marker, byTarget.get(target));
        // A marker inside a region matters only if the region stays.
        const isEnclosed = marker.at < enclosedUntil;
        if ('qasm' in choice) {
          if (!inlined.has(target) && choice.qasm.includes('gadget')) {
            inlined.add(target);
            search(
              parseProgram(sources.add(choice.qasm, overrideLabel(target)), main.version).statements,
              new Map(),
              marker,
            );
          }
        } else {
          const { name, range } = choice;
          const key = JSON.stringify([name, range]);
          const isOptional = choice.isOptional || isEnclosed;
          const known = references.get(key);
          if (!known || (known.isOptional && !isOptional)) {
            const { line, column } = sources.locate((host ?? marker).at);
            references.set(key, { name, range, isOptional, line, column });
          }
        }
        enclosedUntil = Math.max(enclosedUntil, marker.end);
      }
    }

    search(main.statements, indexOverrides(overrides));
    return [...references.values()];
  });
}

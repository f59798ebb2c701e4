import type { JsonObject } from '../base/json.js';
import { idOf, type Manifest } from './manifest.js';
import { RegistryError } from './registry-error.js';
import type { Shelf } from './shelf.js';
import { inRange, isRange } from './versions.js';

/** A gadget that the caller asks for. */
export interface Wish {
  name: string;
  range: string | undefined;
  /** Where in a source it does so. */
  at?: { line: number; column: number };
}

interface Need extends Wish {
  /** The gadget that has this need, and why that one was chosen. */
  of?: Choice;
}

interface Choice {
  manifest: Manifest;
  need: Need;
}

/** The gadgets whose versions brought about a dead end. Trying others of the rest cannot help. */
type Blame = Set<string>;

const MAX_GADGETS = 1000;
const MAX_STEPS = 50_000;

/** One version of each gadget that the wishes need, as new as all ranges allow, dependencies first. */
export async function resolve(wishes: readonly Wish[], shelf: Shelf): Promise<Manifest[]> {
  const needs: Need[] = wishes.map((wish) => ({ ...wish, name: wish.name.toLowerCase() }));
  const chosen = new Map<string, Choice>();
  const versions = new Map<string, Manifest[]>();
  const candidates = new Map<string, Manifest[]>();
  let conflict: RegistryError | undefined;
  let steps = 0;

  async function candidatesFor({ name, range }: Need): Promise<Manifest[]> {
    const all = versions.get(name) ?? (await shelf.versions(name));
    const key = `${name} ${String(range)}`;
    const found = candidates.get(key) ?? inRange(all, range);
    versions.set(name, all);
    candidates.set(key, found);
    return found;
  }

  /** Meets the needs from this one on, going back to older versions after a conflict. */
  async function meet(next: number): Promise<Blame | undefined> {
    const need = needs[next];
    if (!need) return undefined;
    if (++steps > MAX_STEPS || chosen.size > MAX_GADGETS) throw conflict ?? tooLarge();
    if (need.range !== undefined && !isRange(need.range)) {
      throw failure(
        422,
        'invalid_version',
        need,
        `"${need.range}" is not a version or a range. Write one such as 1.0.0 or ^1.0.`,
      );
    }
    const fitting = await candidatesFor(need);
    const blame = new Set(
      chainOf(need)
        .slice(0, -1)
        .map(({ name }) => name),
    );

    if (fitting.length === 0) {
      // Falling back to an older version would hide a broken new one.
      if (!conflict)
        throw failure(404, 'unknown_gadget', need, await shelf.explainMiss(need.name, need.range));
      return blame;
    }
    const rival = chosen.get(need.name);
    if (rival) {
      if (fitting.includes(rival.manifest)) return meet(next + 1);
      const problem = `No one version of "${need.name}" fits both ${describe(rival.need)} and ${describe(need)}.`;
      conflict ??= failure(
        409,
        'version_conflict',
        { ...need, at: chainOf(need)[0]?.at, of: undefined },
        problem,
      );
      return blame.add(need.name);
    }

    for (const manifest of fitting) {
      const known = needs.length;
      const choice = { manifest, need };
      chosen.set(need.name, choice);
      needs.push(
        ...manifest.depends_on.map(({ gadget, version_req }) => ({
          name: gadget,
          range: version_req,
          of: choice,
        })),
      );
      const deadEnd = await meet(next + 1);
      if (!deadEnd) return undefined;
      chosen.delete(need.name);
      needs.length = known;
      if (!deadEnd.delete(need.name)) return deadEnd;
      for (const name of deadEnd) blame.add(name);
    }
    return blame;
  }

  if ((await meet(0)) && conflict) throw conflict;
  return dependenciesFirst(chosen);
}

function dependenciesFirst(chosen: ReadonlyMap<string, Choice>): Manifest[] {
  const ordered = new Set<Manifest>();
  const path: Manifest[] = [];
  const visit = (name: string, root: Need): void => {
    const manifest = chosen.get(name)?.manifest;
    if (!manifest || ordered.has(manifest)) return;
    if (path.includes(manifest)) {
      const cycle = [...path, manifest].map(idOf).join(' -> ');
      throw failure(409, 'dependency_cycle', root, `The dependencies form a cycle: ${cycle}.`);
    }
    path.push(manifest);
    for (const { gadget } of manifest.depends_on) visit(gadget, root);
    path.pop();
    ordered.add(manifest);
  };
  for (const [name, { need }] of chosen) visit(name, need);
  return [...ordered];
}

/** From the caller's wish down to this need. */
function chainOf(need: Need): Need[] {
  return need.of ? [...chainOf(need.of.need), need] : [need];
}

function describe(need: Need): string {
  const through = chainOf(need).flatMap(({ of }) => (of ? idOf(of.manifest) : []));
  return [...through, `${need.name}@${need.range ?? 'latest'}`].join(' -> ');
}

function failure(status: number, code: string, need: Need, problem: string): RegistryError {
  const at = chainOf(need)[0]?.at;
  const where = at ? `Line ${at.line}, column ${at.column}: ` : '';
  const fields: JsonObject = { ...at };
  return new RegistryError(
    status,
    code,
    `${where}${problem}${need.of ? ` It is needed through ${describe(need)}.` : ''}`,
    fields,
  );
}

function tooLarge(): RegistryError {
  const message = `These dependencies are over the limit of ${MAX_GADGETS} gadgets or ${MAX_STEPS} steps to resolve.`;
  return new RegistryError(413, 'too_large', message);
}

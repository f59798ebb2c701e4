import { setImmediate } from 'node:timers/promises';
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

interface DeadEnd {
  /** The gadgets whose versions brought it about. Trying others of the rest cannot help. */
  blame: Set<string>;
  /** The need that was not met. */
  need: Need;
  /** An earlier need that no version meets along with it, or else the choice that it does not fit. */
  rival: Need | Choice;
}

const MAX_GADGETS = 1000;
const MAX_STEPS = 50_000;
const MAX_TEXT = 200;

/** One version of each gadget that the wishes need, as new as all ranges allow, dependencies first. */
export async function resolve(
  wishes: readonly Wish[],
  shelf: Pick<Shelf, 'versions' | 'explainMiss'>,
): Promise<Manifest[]> {
  if (wishes.length > MAX_GADGETS) throw tooLarge();
  for (const wish of wishes) checkWish(wish);
  const needs: Need[] = wishes.map((wish) => ({ ...wish, name: wish.name.toLowerCase() }));
  const chosen = new Map<string, Choice>();
  const versions = new Map<string, Manifest[]>();
  const candidates = new Map<string, Set<Manifest>>();
  let steps = 0;

  async function candidatesFor({ name, range }: Need): Promise<Set<Manifest>> {
    const all = versions.get(name) ?? (await shelf.versions(name));
    const key = `${name} ${String(range)}`;
    const found = candidates.get(key) ?? new Set(inRange(all, range));
    versions.set(name, all);
    candidates.set(key, found);
    return found;
  }

  async function opposing(need: Need, earlier: number): Promise<Need | undefined> {
    const fitting = [...(await candidatesFor(need))];
    for (const other of needs.filter(({ name }, at) => at < earlier && name === need.name)) {
      const others = await candidatesFor(other);
      if (others.size > 0 && !fitting.some((manifest) => others.has(manifest))) return other;
    }
    return undefined;
  }

  /** Meets the needs from this one on, going back to older versions after a conflict. */
  async function meet(next: number): Promise<DeadEnd | undefined> {
    const need = needs[next];
    if (!need) return undefined;
    if (++steps > MAX_STEPS || chosen.size > MAX_GADGETS) throw tooLarge();
    // A long search must not hold up other requests.
    if (steps % 200 === 0) await setImmediate();
    const fitting = await candidatesFor(need);
    const held = chosen.get(need.name);
    // What is missing is reported afterwards, and only if the version that needs it stays chosen.
    if (fitting.size === 0 || (held && fitting.has(held.manifest))) return meet(next + 1);

    const blame = new Set(chainOf(need).flatMap(({ of }) => of?.manifest.name ?? []));
    if (held) return { blame: blame.add(need.name), need, rival: (await opposing(need, next)) ?? held };

    let clearest: DeadEnd | undefined;
    for (const manifest of fitting) {
      const known = needs.length;
      const choice = { manifest, need };
      chosen.set(need.name, choice);
      for (const { gadget, version_req } of manifest.depends_on)
        needs.push({ name: gadget, range: version_req, of: choice });
      const deadEnd = await meet(next + 1);
      if (!deadEnd) return undefined;
      chosen.delete(need.name);
      needs.length = known;
      if (!deadEnd.blame.delete(need.name)) return deadEnd;
      for (const name of deadEnd.blame) blame.add(name);
      if (!clearest || ('manifest' in clearest.rival && !('manifest' in deadEnd.rival))) clearest = deadEnd;
    }
    return clearest && { ...clearest, blame };
  }

  async function checkExists(some: readonly Need[]): Promise<void> {
    for (const need of some) {
      if ((await candidatesFor(need)).size === 0)
        throw failure(404, 'unknown_gadget', need, await shelf.explainMiss(need.name, need.range));
    }
  }

  await checkExists(needs);
  const deadEnd = await meet(0);
  if (deadEnd) throw conflictOf(deadEnd);
  // Falling back to an older version would hide a broken new one.
  await checkExists(needs);
  return dependenciesFirst(chosen);
}

/** A marker may hold any text, and a long one takes seconds to match. */
function checkWish(wish: Wish): void {
  const { name, range = 'latest' } = wish;
  if (name.length > MAX_TEXT || range.length > MAX_TEXT)
    throw failure(
      413,
      'too_large',
      wish,
      `A gadget's name or range is over the limit of ${MAX_TEXT} characters.`,
    );
  if (isRange(range)) return;
  const problem = `"${range}" is not a version or a range. Write one such as 1.0.0 or ^1.0.`;
  throw failure(422, 'invalid_version', wish, problem);
}

function conflictOf({ need, rival }: DeadEnd): RegistryError {
  const problem =
    'manifest' in rival
      ? `${idOf(rival.manifest)}, taken for ${describe(rival.need)}, does not fit ${describe(need)}, and every other choice ends in a conflict too.`
      : `No one version of "${need.name}" fits both ${describe(rival)} and ${describe(need)}.`;
  return failure(409, 'version_conflict', chainOf(need)[0] ?? need, problem);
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
  const chain = [need];
  for (let link = need.of; link; link = link.need.of) chain.push(link.need);
  return chain.reverse();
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

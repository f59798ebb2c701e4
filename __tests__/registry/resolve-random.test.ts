import fc from 'fast-check';
import semver from 'semver';
import { idOf, type Manifest } from '../../src/registry/manifest.js';
import { resolve, type Wish } from '../../src/registry/resolve.js';

const NAMES = ['a', 'b', 'c', 'd'];
const VERSIONS = ['3.0.0', '2.0.0', '1.0.0'];

const range = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom('*', '^1', '^2', '^3', '<3', '>=2', '1 || 3') },
  { weight: 1, arbitrary: fc.constant('^9') },
);
const wish = fc.record({ name: fc.constantFrom(...NAMES), range });
const shelves = fc.array(fc.array(wish, { maxLength: 2 }), { minLength: 12, maxLength: 12 }).map((needs) =>
  NAMES.flatMap((name) => VERSIONS.map((version) => ({ name, version }))).map((id, at) => ({
    ...id,
    depends_on: needs[at].map((need) => ({ gadget: need.name, version_req: need.range })),
  })),
);

/** Tries every assignment of versions. Of those without a conflict, it takes the newest in the order of asking. */
function bruteForce(wishes: Wish[], all: Manifest[]) {
  const assignments = NAMES.reduce<Manifest[][]>(
    (partial, name) =>
      partial.flatMap((rest) => all.filter((one) => one.name === name).map((one) => [...rest, one])),
    [[]],
  );
  const solutions = assignments.flatMap((assignment) => {
    const [needs, used] = [[...wishes], new Set<Manifest>()];
    for (const need of needs) {
      const one = assignment[NAMES.indexOf(need.name)];
      if (need.range === '^9') continue;
      if (!semver.satisfies(one.version, need.range ?? '*')) return [];
      if (!used.has(one))
        needs.push(...one.depends_on.map((on) => ({ name: on.gadget, range: on.version_req })));
      used.add(one);
    }
    const rank = [...used].map(({ version }) => VERSIONS.indexOf(version)).join('');
    return [{ used: [...used], rank, hasHole: needs.some((need) => need.range === '^9') }];
  });
  const best = solutions.sort((a, b) => a.rank.localeCompare(b.rank)).at(0);
  if (best?.hasHole || wishes.some((one) => one.range === '^9')) return 'unknown_gadget';
  if (!best) return 'version_conflict';
  // Whatever is left once gadgets that need nothing more are taken away lies on a cycle.
  const stuck = NAMES.reduce(
    (left) =>
      left.filter((one) => one.depends_on.some(({ gadget }) => left.some(({ name }) => name === gadget))),
    best.used,
  );
  return stuck.length > 0 ? 'dependency_cycle' : best.used.map(idOf).sort();
}

test('resolution agrees with trying every combination of versions, and puts dependencies first', async () => {
  const outcomes = new Set<string>();
  await fc.assert(
    fc.asyncProperty(shelves, fc.array(wish, { minLength: 1, maxLength: 3 }), async (shelf, wishes) => {
      const all = shelf as Manifest[];
      const found = await resolve(wishes, {
        versions: (name) => Promise.resolve(all.filter((one) => one.name === name)),
        explainMiss: () => Promise.resolve('Missing.'),
      }).then(
        (order) => {
          const names = order.map(({ name }) => name);
          for (const [at, { depends_on }] of order.entries())
            for (const { gadget } of depends_on) expect(names.slice(0, at)).toContain(gadget);
          return order.map(idOf).sort();
        },
        (error) => error.toJSON().error.code,
      );
      expect(found).toEqual(bruteForce(wishes, all));
      outcomes.add(Array.isArray(found) ? 'resolved' : found);
    }),
    { seed: 7, numRuns: 1500 },
  );
  expect([...outcomes].sort()).toEqual([
    'dependency_cycle',
    'resolved',
    'unknown_gadget',
    'version_conflict',
  ]);
});

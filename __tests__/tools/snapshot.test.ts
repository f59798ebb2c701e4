import fc from 'fast-check';
import { Snapshot } from '../../src/tools/snapshot.js';

const snapshotOf = (servers: Record<string, string[]>) =>
  Snapshot.of(
    Object.entries(servers).map(([name, tools]) => ({ name, tools: tools.map((tool) => ({ name: tool })) })),
  );
const namesIn = ({ entries }: Snapshot) => entries.map(({ name }) => name);

test('a tool has its own name while that is unique, and its qualified name always works', () => {
  const snapshot = snapshotOf({ a: ['read', 'search'], b: ['search'] });
  expect(namesIn(snapshot)).toEqual(['read', 'a__search', 'b__search']);
  expect(snapshot.get('a__read')).toBe(snapshot.get('read'));
  expect(() => snapshot.get('search')).toThrow('Call it by its full name: a__search, b__search.');
});

test("a tool cannot take over another server's qualified name", () => {
  const snapshot = snapshotOf({ files: ['read'], other: ['files__read'] });
  expect(snapshot.get('files__read').source.name).toBe('files');
  expect(namesIn(snapshot)).toEqual(['read', 'other__files__read']);
});

test('a mapped name does not depend on the other tools, and the original still works', () => {
  const [mapped] = namesIn(snapshotOf({ a: ['get.user'] }));
  const crowded = snapshotOf({ a: ['get/user', 'get_user', 'get.user'] });
  expect(crowded.get('get.user').name).toBe(mapped);
});

test('whatever the names, each tool gets one that OpenAI accepts and that leads back to it', () => {
  const piece = fc.constantFrom('a', 'b', '_', '__', '.', ' ', 'é', 'x'.repeat(40));
  const name = fc.string({ unit: piece, minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.dictionary(name, fc.uniqueArray(name)), (servers) => {
      const snapshot = snapshotOf(servers);
      return snapshot.entries.every((entry) =>
        [entry.name, entry.qualifiedName].every(
          (each) => /^[\w-]{1,64}$/.test(each) && snapshot.find(each) === entry,
        ),
      );
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('an unknown name is answered with the first 40 that exist', () => {
  const snapshot = snapshotOf({ a: Array.from({ length: 45 }, (_, n) => `t${n}`) });
  expect(() => snapshot.get('nope')).toThrow(/Available tools: t0, t1, .* t39, and 5 more\.$/);
  expect(() => snapshotOf({}).get('nope')).toThrow('No tools are available.');
});

test.each([
  [['files__*'], ['read_file', 'write_file']],
  [
    ['*__read*', 'time__now'],
    ['read_file', 'now'],
  ],
  [['*e*_file'], ['read_file', 'write_file']],
  [['my notes__*'], ['find']],
  [['files__read.file', 'now', 'time__now*now'], []],
])('the globs %j select %j', (globs, names) => {
  const snapshot = snapshotOf({ files: ['read_file', 'write_file'], time: ['now'], 'my notes': ['find'] });
  expect(namesIn(snapshot.matching(globs))).toEqual(names);
});

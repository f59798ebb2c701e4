import { program, startRegistry, type TestRegistry } from '../support/registry.js';

let registry: TestRegistry;

const SHELF = {
  'leaf@1.9.0': {},
  'leaf@1.10.0': {},
  'leaf@2.0.0': {},
  'leaf@1.2.0': {},
  'leaf@3.0.0-beta.1': {},
  'old@1.0.0': { leaf: '^1.0' },
  'new@1.0.0': { leaf: '~1.9' },
  'new@2.0.0': { leaf: '^2.0' },
  'top@1.0.0': { old: '*', new: '^1' },
  'torn@1.0.0': { old: '*', new: '^2' },
  'broken@1.0.0': { hole: '*' },
  'hole@1.0.0': { absent: '^1' },
  'hen@1.0.0': { egg: '*' },
  'egg@1.0.0': { hen: '*' },
};

beforeAll(async () => {
  registry = await startRegistry();
  for (const [id, needs] of Object.entries(SHELF)) await registry.publish(id, needs);
});

const resolve = (...gadgets: string[]) => registry.send('/resolve', { gadgets });

test.each([
  ['latest is the greatest release, not the last published', ['leaf'], ['leaf@2.0.0']],
  ['a range is compared by number', ['leaf@^1.0'], ['leaf@1.10.0']],
  ['a pre-release is had by asking', ['leaf@3.0.0-beta.1'], ['leaf@3.0.0-beta.1']],
  [
    'dependencies come first, once, in a version that suits all',
    ['top'],
    ['leaf@1.9.0', 'old@1.0.0', 'new@1.0.0', 'top@1.0.0'],
  ],
  [
    'an older version is taken where the newest would conflict',
    ['new', 'old'],
    ['leaf@1.9.0', 'new@1.0.0', 'old@1.0.0'],
  ],
])('%s', async (_, wishes, expected) => {
  expect((await resolve(...wishes)).body.resolved.map(({ name, version }) => `${name}@${version}`)).toEqual(
    expected,
  );
});

test.each([
  [
    'torn',
    409,
    'No one version of "leaf" fits both torn@1.0.0 -> old@1.0.0 -> leaf@^1.0 and torn@1.0.0 -> new@2.0.0 -> leaf@^2.0.',
  ],
  ['hen', 409, 'a cycle: hen@1.0.0 -> egg@1.0.0 -> hen@1.0.0.'],
  ['broken', 404, 'It is needed through broken@1.0.0 -> hole@1.0.0 -> absent@^1.'],
  ['leaf@^7', 404, 'No version of gadget "leaf" matches ^7. It has 2.0.0, 1.10.0'],
])('%s is an error that shows the chain', async (wish, status, message) => {
  expect(await resolve(wish)).toMatchObject({ status, body: { detail: expect.stringContaining(message) } });
});

test('a solution is found past a million combinations of unrelated versions', async () => {
  const names = Array.from({ length: 20 }, (_, at) => `other${at}`);
  for (const name of names)
    for (const version of ['1.0.0', '2.0.0']) await registry.publish(`${name}@${version}`);
  const { resolved } = (await resolve('leaf', ...names, 'old')).body;
  expect(resolved.map(({ version }) => version)).toEqual(['1.10.0', ...names.map(() => '2.0.0'), '1.0.0']);
});

test('an unknown gadget in a circuit is an error with its position', async () => {
  expect(
    await registry.send('/compile', { initial_qasm: program('h q[0];\n  @gadget("nothing") q[0];') }),
  ).toMatchObject({
    status: 404,
    body: {
      error: {
        line: 5,
        column: 3,
        message: expect.stringMatching(/^Line 5, column 3: There is no gadget "nothing"/),
      },
    },
  });
});

test("a marker's name may be in any case, and a bad range is an error with its position", async () => {
  const compile = (id) =>
    registry.send('/compile', { initial_qasm: program(`@gadget("${id}") q[0], q[1];`) });
  expect((await compile('Bell-Pair')).body.report.gadgets_used).toEqual(['bell-pair@1.0.0']);
  expect(await compile('bell-pair@one')).toMatchObject({
    status: 422,
    body: { error: { line: 4, column: 1 } },
  });
});

test("a gadget's markers become its dependencies, and do not follow into a new major version", async () => {
  await registry.publish('inner@1.0.0', {}, 'cx q[0], q[1];');
  const { manifest } = await registry.publish(
    'outer@1.0.0',
    {},
    '@gadget("inner") q[0], q[1];\n@gadget("inner") q[1], q[0];',
  );
  expect(manifest).toMatchObject({
    depends_on: [{ gadget: 'inner', version_req: '^1.0.0' }],
    metrics_hints: { cnot_count: 2 },
  });

  await registry.publish('inner@1.1.0', {}, 'cx q[1], q[0];');
  await registry.publish('inner@2.0.0', {}, 'swap q[0], q[1];');
  const { report } = (
    await registry.send('/compile', { initial_qasm: program('@gadget("outer") q[0], q[1];') })
  ).body;
  expect(report.gadgets_used).toEqual(['inner@1.1.0', 'outer@1.0.0']);
  await expect(registry.publish('inner@1.2.0', {}, '@gadget("outer") q[0], q[1];')).rejects.toThrow(
    'cannot use itself',
  );
});

test('a region in a published gadget stays as written, whatever is published under its label later', async () => {
  await registry.publish('plain@1.0.0', {}, '// @gadget part\nt q[0];\nt q[1];\n// @end_gadget');
  await registry.publish('part@1.0.0', {}, 'cx q[0], q[1];');
  const initial_qasm = program('@gadget("plain") q[0], q[1];\n@gadget("part") q[0], q[1];');
  expect((await registry.send('/compile', { initial_qasm })).body.report.metrics).toMatchObject({
    t_count: 2,
    cnot_count: 1,
  });
});

test.each([
  [['leaf', 'leaf@^1', 'leaf@^2'], 'fits both leaf@^1 and leaf@^2.'],
  [['leaf', 'old', 'hole@1', 'new@^2'], 'old@1.0.0 -> leaf@^1.0 and new@2.0.0 -> leaf@^2.0.'],
  [['leaf', 'leaf@^1', 'broken'], 'There is no gadget "absent".'],
])('the error for %j is not about a conflict that an older version settles', async (wishes, message) => {
  expect((await resolve(...wishes)).body.detail).toContain(message);
});

test.each([
  ['a long name', ['a'.repeat(201)]],
  ['a long range', [`leaf@${'^1||'.repeat(50)}^2`]],
  ['too many ranges', Array.from({ length: 1001 }, (_, at) => `leaf@<${at + 2}`)],
])('markers with %s are refused', async (_, ids) => {
  const initial_qasm = program(ids.map((id) => `@gadget("${id}") q[0], q[1];`).join('\n'));
  expect(await registry.send('/compile', { initial_qasm })).toMatchObject({
    status: 413,
    body: { detail: expect.stringContaining('over the limit') },
  });
});

test.each([
  [{ name: null, version: '1.2.0', qasm: null }, ['leaf@1.2.0']],
  [{ name: 'leaf', version: '', qasm: '' }, ['leaf@2.0.0']],
  [{ name: null, qasm: '' }, []],
])('the blanks in the override %j are left out', async (replacement, used) => {
  const { body } = await registry.send('/compile', {
    initial_qasm: program('// @gadget leaf\ncx q[0], q[1];\n// @end_gadget'),
    gadget_overrides: [{ target: 'leaf', replacement }],
  });
  expect(body.report.gadgets_used).toEqual(used);
});

test('a gadget is found by the id that other results give it', async () => {
  expect((await registry.send('/tools/get_gadget', { name: 'leaf@1.2.0' })).body.version).toBe('1.2.0');
});

test.each([
  ['short', 'leaf@^1.0'],
  ['named', { name: 'leaf', version: '^1.0' }],
  ['mixed', { gadget: 'leaf', version: '^1.0' }],
])('a dependency keeps its range when it is declared in the %s form', async (name, need) => {
  const { body } = await registry.send('/ingest', {
    qasm: program('h q[0];'),
    metadata: { name, depends_on: [need] },
  });
  expect(body.manifest.depends_on).toEqual([{ gadget: 'leaf', version_req: '^1.0' }]);
});

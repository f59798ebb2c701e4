import { applyPatch } from 'diff';
import { program, startRegistry, type TestRegistry } from '../support/registry.js';

let registry: TestRegistry;
let name: string;
let changes: string;
let count = 0;

beforeAll(async () => {
  registry = await startRegistry();
});
beforeEach(async () => {
  name = `base${++count}`;
  changes = `/gadgets/${name}/1.0.0/changes`;
  await registry.publish(`${name}@1.0.0`);
});

const add = async (body: string, fields = {}) =>
  (await registry.send(changes, { qasm: program(body), ...fields })).body.change_id;
const promote = (id: string, new_version: string) =>
  registry.send(`${changes}/${id}/promote`, { new_version });
const remove = (path: string) => registry.send(path, undefined, { method: 'DELETE' });

test('a change keeps its source, notes, diff and computed metrics, and they are listed in order', async () => {
  const first = await add('t q[0];', {
    notes: 'Try T',
    source: 'optimizer',
    metadata: { run: 4 },
    metrics: { t_count: 0 },
  });
  const second = await add('cx q[0], q[1];');
  const { body } = await registry.send(changes);
  expect(body).toMatchObject({
    gadget_name: name,
    base_qasm: program('h q[0];'),
    total: 2,
    changes: [{ id: first }, { id: second }],
  });
  expect(body.changes[0]).toMatchObject({
    notes: 'Try T',
    source: 'optimizer',
    metadata: { run: 4 },
    metrics: { t_count: 1 },
  });
  expect(body.changes[0].diff_from_base).toContain('-h q[0];\n+t q[0];\n');
  expect((await registry.send(`${changes}/${first}`)).body).toEqual(body.changes[0]);
  expect((await registry.send(`${changes}?limit=1&offset=1`)).body.changes).toEqual([body.changes[1]]);
  expect((await registry.send(`${changes}/compare/${first}/${second}`)).body).toMatchObject({
    diff: expect.stringContaining('-t q[0];\n+cx q[0], q[1];\n'),
    metrics_a: { t_count: 1 },
    metrics_b: { cnot_count: 1 },
  });
});

test('the diff of a complete rewrite still turns the base into the change', async () => {
  const qasm = program('x q[1];\n'.repeat(6000)).trimEnd();
  const { diff_from_base } = (await registry.send(changes, { qasm })).body;
  expect(applyPatch(program('h q[0];'), diff_from_base)).toBe(qasm);
});

test('invalid source is refused with its position, and another interface gets a warning', async () => {
  expect(await registry.send(changes, { qasm: program('h q[7];') })).toMatchObject({
    status: 422,
    body: { error: { line: 4 } },
  });
  expect((await registry.send(changes, { qasm: program('h q;', 3) })).body.warnings).toEqual([
    expect.stringContaining('new major version'),
  ]);
});

test('a promotion records where it came from, and leaves the base as it was', async () => {
  const id = await add('t q[0];', { notes: 'Why' });
  await promote(id, '1.1.0');
  expect((await registry.send(`/gadgets/${name}`)).body).toMatchObject({
    version: '1.1.0',
    metrics_hints: { t_count: 1 },
    provenance: { promoted_from: `${name}@1.0.0`, change_id: id, notes: 'Why' },
    history: [
      { version: '1.1.0', origin: 'promotion' },
      { version: '1.0.0', origin: 'ingest' },
    ],
  });
  expect((await registry.send(`/gadgets/${name}/1.0.0/artifact`)).text).toBe(program('h q[0];'));
  expect((await remove(`${changes}/${id}`)).status).toBe(409);
});

test.each([
  ['1.0.0', 409],
  ['0.9.0', 422],
  ['1.0.0-rc.1', 422],
  ['2', 422],
  ['1.1.0+build', 422],
])('a promotion to %s is refused with %i, and uses nothing up', async (version, status) => {
  const id = await add('t q[0];');
  expect((await promote(id, version)).status).toBe(status);
  expect((await promote(id, '1.0.1')).status).toBe(200);
});

test('of racing promotions to one version, one wins and the others can still be promoted', async () => {
  const ids = [await add('x q[0];'), await add('y q[0];'), await add('z q[0];')];
  const statuses = (await Promise.all(ids.map((id) => promote(id, '2.0.0')))).map(({ status }) => status);
  expect(statuses.toSorted()).toEqual([200, 409, 409]);
  expect((await registry.send(`/gadgets/${name}`)).body.provenance.change_id).toBe(
    ids[statuses.indexOf(200)],
  );
  expect((await promote(ids[statuses.indexOf(409)], '3.0.0')).status).toBe(200);
});

test('of racing promotions of one change, one wins', async () => {
  const id = await add('x q[0];');
  const responses = await Promise.all(['1.1.0', '1.2.0', '1.3.0'].map((version) => promote(id, version)));
  expect(responses.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
  expect((await registry.send(`/gadgets/${name}`)).body.history).toHaveLength(2);
});

test("a change cannot be read, promoted or deleted through another gadget's routes", async () => {
  const id = await add('x q[0];');
  const elsewhere = `/gadgets/bell-pair/1.0.0/changes/${id}`;
  const responses = [
    await registry.send(elsewhere),
    await registry.send(`${elsewhere}/promote`, { new_version: '9.0.0' }),
    await remove(elsewhere),
  ];
  expect(responses.map(({ status }) => status)).toEqual([404, 404, 404]);
  expect((await remove(`${changes}/${id}`)).body).toEqual({ success: true, deleted: id });
  expect((await registry.send(changes)).body.changes).toEqual([]);
});

test('a promoted change keeps declared dependencies, and drops those of markers that it removed', async () => {
  await registry.publish('user@1.0.0', { 'ghz-state': '^1' }, '@gadget("bell-pair") q[0], q[1];');
  changes = '/gadgets/user/1.0.0/changes';
  await promote(await add('h q[0];'), '1.1.0');
  expect((await registry.send('/gadgets/user')).body.depends_on).toEqual([
    { gadget: 'ghz-state', version_req: '^1' },
  ]);
});

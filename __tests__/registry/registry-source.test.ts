import { join } from 'node:path';
import Libsql from 'libsql';
import { ask, MODES } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { send } from '../support/http.js';
import { connectMcp } from '../support/mcp-clients.js';
import { pdfSaying } from '../support/pdf.js';
import { program, startRegistry, type TestRegistry } from '../support/registry.js';
import { repeatResults } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const BELL = { name: 'bell-pair', version: '1.0.0' };
const CIRCUIT = program('@gadget("bell-pair") q[1], q[0];');
const WITH_T = program('h q[0];\ncx q[0], q[1];\nt q[1];');

const throughChat = (mode) => (registry: TestRegistry) => async (name, args) => {
  registry.model.script({ calls: [{ name, args }] }, repeatResults);
  return JSON.parse((await ask(registry.openai, mode)).text!);
};

const DOORS = {
  ...Object.fromEntries(MODES.map((mode) => [`a ${mode} chat`, throughChat(mode)])),
  'MCP over SSE': async ({ url }) => {
    const client = await connectMcp(`${url}/mcp-server/sse`);
    // Having listed them, the client checks each result against its tool's output schema.
    await client.list();
    return async (name, args) => (await client.call(name, args)).structuredContent;
  },
  OpenAPI: (registry) => async (name, args) => (await registry.send(`/tools/${name}`, args)).body,
  REST: (registry) => async (name, args) => {
    const changes = '/gadgets/bell-pair/1.0.0/changes';
    if (name === 'search_gadgets') return { gadgets: (await registry.send(`/gadgets?q=${args.query}`)).body };
    const path = {
      compile_circuit: '/compile',
      add_change: changes,
      promote_change: `${changes}/${args.change_id}/promote`,
    };
    return (await registry.send(path[name], args)).body;
  },
};

test.each(Object.keys(DOORS))(
  'a gadget is found, used, changed and promoted through %s, and survives a restart',
  async (door) => {
    const storage = { url: `file:${join(tempFolder(), 'store.db')}` };
    const first = await startRegistry({ storage });
    const call = await DOORS[door](first);

    expect((await call('search_gadgets', { query: 'BELL' })).gadgets[0]).toMatchObject(BELL);
    expect((await call('compile_circuit', { initial_qasm: CIRCUIT })).report).toMatchObject({
      metrics: { cnot_count: 1, t_count: 0, depth: 2 },
      gadgets_used: ['bell-pair@1.0.0'],
    });
    const { change_id } = await call('add_change', { ...BELL, qasm: WITH_T, source: 'ai' });
    expect(await call('promote_change', { ...BELL, change_id, new_version: '1.1.0' })).toMatchObject({
      new_gadget_id: 'bell-pair@1.1.0',
    });
    await first.gateway.close();

    const again = await DOORS[door](await startRegistry({ storage }));
    expect((await again('compile_circuit', { initial_qasm: CIRCUIT })).report).toMatchObject({
      metrics: { t_count: 1 },
      gadgets_used: ['bell-pair@1.1.0'],
    });
  },
);

test('the ten tools are listed, and only those that add something lack the read-only hint', async () => {
  const { tools } = (await (await startRegistry()).send('/tools')).body;
  expect(tools.map(({ name }) => name)).toEqual([
    ...['search_gadgets', 'get_gadget', 'compile_circuit', 'resolve_dependencies', 'ingest_gadget'],
    ...['list_changes', 'add_change', 'promote_change', 'extract_paper', 'analyze_paper_for_gadgets'],
  ]);
  expect(tools.filter(({ annotations }) => !annotations.readOnlyHint).map(({ name }) => name)).toEqual([
    'ingest_gadget',
    'add_change',
    'promote_change',
  ]);
});

test("over MCP, the original's JSON strings work, a refusal is an error result, and unlisted tools are out of reach", async () => {
  const client = await connectMcp(`${(await startRegistry()).url}/mcp`);
  await client.list();
  const result = async (name, args) => (await client.call(name, args)).structuredContent;

  const manifest_json = JSON.stringify({ name: 'flip', input_qubits: 2, tags: ['x'] });
  expect((await result('ingest_gadget', { qasm: program('x q;'), manifest_json })).gadget_id).toBe(
    'flip@1.0.0',
  );
  expect(
    (await result('resolve_dependencies', { gadgets_json: '[{"name":"flip","version":"1.0.0"}]' })).resolved,
  ).toHaveLength(1);
  const gadget_overrides_json = JSON.stringify([{ target: 'bell-pair', replacement: { name: 'flip' } }]);
  expect(
    (await result('compile_circuit', { initial_qasm: CIRCUIT, gadget_overrides_json })).report.gadgets_used,
  ).toEqual(['flip@1.0.0']);
  expect((await result('list_changes', BELL)).changes).toEqual([]);
  expect((await result('get_gadget', { name: 'flip', version: '' })).usage).toBe(
    '@gadget("flip") q[0], q[1];',
  );

  expect(await client.call('get_gadget', { name: 'bel-pair' })).toMatchObject({
    isError: true,
    content: [{ text: 'There is no gadget "bel-pair". Did you mean "bell-pair"?' }],
  });
  await expect(client.call('delete_change', { ...BELL, id: 'x' })).rejects.toThrow(
    'There is no tool "delete_change"',
  );
});

test('the marker that get_gadget shows compiles, for every built-in', async () => {
  const registry = await startRegistry();
  const { body: gadgets } = await registry.send('/gadgets');
  expect(gadgets).toHaveLength(8);
  for (const { name } of gadgets) {
    const { usage, interface: shape } = (await registry.send(`/gadgets/${name}`)).body;
    const angles = shape.parameters.map((parameter) => `const float ${parameter} = 0.5;\n`).join('');
    const { body } = await registry.send('/compile', {
      initial_qasm: program(angles + usage, shape.input_qubits),
    });
    expect(body).toMatchObject({ report: { gadgets_used: expect.arrayContaining([`${name}@1.0.0`]) } });
  }
});

test('a paper is extracted and matched to the built-ins, through an MCP client', async () => {
  const pdf = await pdfSaying('We prepare a Bell pair, and protect it with the surface code.');
  const { url } = await startRegistry({ registry: { papers: { folders: [tempFolder({ 'a.pdf': pdf })] } } });
  const client = await connectMcp(`${url}/sse`);
  await client.list();
  const { paper_id } = await until(async () => {
    const paper = (await client.call('extract_paper', { pdf_path: 'a.pdf' })).structuredContent;
    return paper.status === 'done' && paper;
  });
  const { gadgets, missing_concepts } = (await client.call('analyze_paper_for_gadgets', { paper_id }))
    .structuredContent;
  expect(gadgets.map(({ name }) => name)).toEqual(['bell-pair']);
  expect(JSON.stringify(missing_concepts)).toMatch(/surface code/i);
});

test('a source that was altered in the store is refused wherever it is read', async () => {
  const file = join(tempFolder(), 'store.db');
  const registry = await startRegistry({ storage: { url: `file:${file}` } });
  await registry.send('/gadgets');
  const db = new Libsql(file);
  db.exec("update gadgets set qasm = qasm || 'x q[0];' where name = 'bell-pair'");
  db.close();
  for (const response of [
    await registry.send('/gadgets/bell-pair/1.0.0/artifact'),
    await registry.send('/compile', { initial_qasm: CIRCUIT }),
  ]) {
    expect(response).toMatchObject({
      status: 500,
      body: { detail: expect.stringContaining('does not match its SHA-256') },
    });
  }
});

test('chat goes on while a large circuit compiles', async () => {
  const registry = await startRegistry();
  await registry.send('/gadgets');
  registry.model.always({ text: 'Still here.' });
  let isCompiled = false;
  const compiling = registry
    .send('/compile', { initial_qasm: program('h q[0];\ncx q[0], q[1];\n'.repeat(150_000)) })
    .finally(() => (isCompiled = true));
  // On the main thread, the compile would begin within the first few chats and end before the next.
  for (let chats = 0; chats < 15; chats++) await ask(registry.openai, 'streamed');
  expect(isCompiled).toBe(false);
  expect((await compiling).body.report.metrics.cnot_count).toBe(150_000);
});

describe('the registry', () => {
  test.each([
    ['no config file', []],
    ['the shipped config', ['--config', join(ROOT, 'config.json')]],
  ])('is on with %s', async (_, args) => {
    const { url } = await serveToolspan(args);
    expect((await send(`${url}/gadgets/bell-pair`)).body).toMatchObject({
      ...BELL,
      tags: ['entanglement', 'basic'],
    });
  });

  test('is off in a config that does not mention it, and its routes say so', async () => {
    const gateway = await startGateway();
    expect((await gateway.send('/tools')).body.tools).toEqual([]);
    expect(await gateway.send('/gadgets')).toMatchObject({
      status: 404,
      body: { error: { code: 'registry_off' } },
    });
  });

  test('keeps its name to itself while it is on', async () => {
    await expect(startRegistry({ mcp_servers: { registry: fixtureServer() } })).rejects.toThrow(
      'Rename your server',
    );
  });
});

import { createHash } from 'node:crypto';
import { loadConfig } from '../../src/index.js';
import { tempFolder } from '../support/files.js';
import { closedPort } from '../support/http.js';
import { program, startRegistry, type TestRegistry } from '../support/registry.js';
import { startModel } from '../support/scripted-model.js';

const TOFFOLI = program('ccx q[0], q[1], q[2];', 3);

describe('without a model', () => {
  let registry: TestRegistry;
  beforeAll(async () => {
    registry = await startRegistry();
  });

  test('bare QASM gets its interface, metrics and hash from the source, which is kept byte for byte', async () => {
    const qasm = `\ufeff${TOFFOLI.replaceAll('\n', '\r\n')}// π`;
    const sha256 = createHash('sha256').update(qasm).digest('hex');
    const { body } = await registry.send('/ingest', { qasm });
    expect(body).toMatchObject({
      gadget_id: `circuit-${sha256.slice(0, 8)}@1.0.0`,
      input_mode: 'qasm_only',
      manifest: {
        ir: 'openqasm3',
        interface: { input_qubits: 3 },
        metrics_hints: { cnot_count: 6, t_count: 7, depth: 1 },
        hashes: { sha256 },
      },
    });
    const artifact = await fetch(`${registry.url}/gadgets/${body.manifest.name}/1.0.0/artifact`);
    expect(Buffer.from(await artifact.arrayBuffer()).toString()).toBe(qasm);
    expect(registry.model.requests).toEqual([]);
  });

  test("a definition is named after its gate, but never takes over another gadget's name", async () => {
    const ingest = async (gate) =>
      (
        await registry.send('/ingest', {
          qasm: `OPENQASM 2.0;\ninclude "qelib1.inc";\ngate ${gate} a { x a; }`,
        })
      ).body.manifest;
    expect(await ingest('my_flip')).toMatchObject({ name: 'my-flip', ir: 'openqasm2' });
    expect((await ingest('bell_pair')).name).toMatch(/^bell-pair-[0-9a-f]{8}$/);
  });

  test.each([
    ['/* Licence; see below */ OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q[0];', 'openqasm2'],
    ['/* From OPENQASM 2 */ OPENQASM 3.0; include "stdgates.inc"; qubit q; h q;', 'openqasm3'],
  ])('a comment does not decide the language of %s', async (qasm, ir) => {
    expect((await registry.send('/ingest', { qasm })).body.manifest.ir).toBe(ir);
  });

  test('a whole manifest may have blanks, has its claims checked, and keeps the metadata beside it', async () => {
    const manifest = {
      name: 'whole',
      version: '',
      interface: { input_qubits: 5 },
      metrics_hints: { t_count: 7 },
    };
    const { body } = await registry.send('/ingest', { qasm: TOFFOLI, manifest, metadata: { lab: 'B2' } });
    expect(body.warnings).toEqual(['"input_qubits" was given as 5, but the source has 3.']);
    expect((await registry.send('/gadgets/whole/1.0.0/changes')).body.base_metadata.lab).toBe('B2');
  });

  test('a page of large changes ends early, and the next one goes on from there', async () => {
    await registry.publish('bulky@1.0.0');
    const path = '/gadgets/bulky/1.0.0/changes';
    const qasm = program(`h q[0]; // ${'x'.repeat(3_000_000)}`);
    for (const notes of ['a', 'b', 'c']) await registry.send(path, { qasm, notes });
    const pages = [(await registry.send(path)).body, (await registry.send(`${path}?offset=2`)).body];
    expect(pages.map(({ changes }) => changes.map(({ notes }) => notes))).toEqual([['a', 'b'], ['c']]);
    expect(pages[0].total).toBe(3);
  });

  test('claimed metrics are corrected, and other metadata is kept', async () => {
    const { body } = await registry.send('/ingest', {
      qasm: TOFFOLI,
      metadata: { name: 'claimed', t_count: 0, lab: 'B2' },
    });
    expect(body.manifest.metrics_hints.t_count).toBe(7);
    expect(body.warnings).toEqual(['"t_count" was given as 0, but the source has 7.']);
    expect((await registry.send('/gadgets/claimed/1.0.0/changes')).body.base_metadata.lab).toBe('B2');
  });

  test.each([undefined, 'runs.0.source'])(
    'the source is taken from a blob, with qasm_path %s',
    async (qasm_path) => {
      const blob = {
        name: `My Run ${qasm_path?.length ?? 0}`,
        version: 7,
        runs: [{ source: TOFFOLI, shots: 5 }],
      };
      const { body } = await registry.send('/ingest', { blob, qasm_path });
      expect(body).toMatchObject({ input_mode: 'blob', gadget_id: `my-run-${qasm_path?.length ?? 0}@1.0.0` });
      expect(
        (await registry.send(`/gadgets/${body.manifest.name}/1.0.0/changes`)).body.base_metadata.runs,
      ).toEqual([{ shots: 5 }]);
    },
  );

  test.each([
    ['a published version', { qasm: TOFFOLI, metadata: { name: 'bell-pair' } }, 409, /never changes/],
    ['no source', {}, 422, /qasm is required/],
    ['broken source', { qasm: 'qubit q;\nh q' }, 422, /line 2/i],
    ['a name that is a path', { qasm: TOFFOLI, metadata: { name: '../x' } }, 422, /lower-case letters/],
    ['half a version', { qasm: TOFFOLI, metadata: { version: '1.0' } }, 422, /full version/],
    ['too many tags', { qasm: TOFFOLI, metadata: { tags: Array(500_000).fill(0) } }, 422, /tags/],
    ['a blob without source', { blob: { a: 1 } }, 400, /qasm_path/],
    ['a list', [], 422, /JSON object/],
  ])('%s is refused', async (_, body, status, message) => {
    expect(await registry.send('/ingest', body)).toMatchObject({
      status,
      text: expect.stringMatching(message),
    });
  });
});

describe('with a model', () => {
  test('it proposes name, description and tags, and nothing else, where the caller gave none', async () => {
    const registry = await startRegistry({ registry: { ingest_model: { model: 'small' } } });
    const answer = {
      name: 'Toffoli Gate',
      description: 'An AND.',
      tags: ['logic'],
      version: '9.0.0',
      t_count: 1,
    };
    registry.model.always({ text: `<think>{a}</think>\`\`\`json\n${JSON.stringify(answer)}\n\`\`\`` });
    const { body } = await registry.send('/ingest', { qasm: TOFFOLI, metadata: { description: 'Mine.' } });
    expect(body.manifest).toMatchObject({
      name: 'toffoli-gate',
      version: '1.0.0',
      description: 'Mine.',
      tags: ['logic'],
      metrics_hints: { t_count: 7 },
    });
    expect(registry.model.bodies).toMatchObject([
      { model: 'small', messages: [{ content: expect.stringContaining('ccx q[0]') }] },
    ]);
  });

  test('a proposed name cannot make an inner gate the entry', async () => {
    const registry = await startRegistry({ registry: { ingest_model: { model: 'small' } } });
    registry.model.always({ text: '{"name": "inner"}' });
    const qasm = 'include "stdgates.inc";\ngate inner a { x a; }\ngate outer a, b { inner a; inner b; }';
    expect((await registry.send('/ingest', { qasm })).body.gadget_id).toBe('outer@1.0.0');
  });

  test.each([
    ['talks nonsense', async () => (await startModel({ text: 'Nice circuit!' })).url, /not a JSON object/],
    ['is silent', async () => (await startModel(() => undefined)).url, /did not answer within/],
    ['is down', async () => `http://127.0.0.1:${await closedPort()}/v1`, /cannot be reached/],
  ])('the ingest succeeds when it %s', async (_, start, warning) => {
    const registry = await startRegistry({
      registry: { ingest_model: { model: 'small', base_url: await start(), timeout: 1 } },
    });
    expect((await registry.send('/ingest', { qasm: TOFFOLI })).body).toMatchObject({
      success: true,
      warnings: [expect.stringMatching(warning)],
    });
  });

  test("another server does not get the main server's key", async () => {
    const other = await startModel({ text: '{}' });
    const registry = await startRegistry({
      inference_server: { api_key: 'main-key' },
      registry: { ingest_model: { model: 'small', base_url: other.url } },
    });
    await registry.send('/ingest', { qasm: TOFFOLI });
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

test.each([
  [{}, undefined],
  [{ MODE: 'off', MODEL: 'm' }, undefined],
  [
    { MODE: 'local', LOCAL_URL: 'http://box:1/api/chat', MODEL: 'm', API_KEY: 'k' },
    { base_url: 'http://box:1/v1', model: 'm', timeout: 30 },
  ],
  [
    { MODE: 'Cloud', CLOUD_URL: 'https://cloud.test/', MODEL: 'm', API_KEY: 'k' },
    { base_url: 'https://cloud.test/v1', model: 'm', api_key: 'k', timeout: 30 },
  ],
])("qgc-server's variables %j give the ingest model %j", async (variables, expected) => {
  const env = Object.fromEntries(
    Object.entries(variables).map(([name, value]) => [`QGC_OLLAMA_${name}`, value]),
  );
  expect((await loadConfig({ cwd: tempFolder(), env })).config.registry.ingest_model).toEqual(expected);
});

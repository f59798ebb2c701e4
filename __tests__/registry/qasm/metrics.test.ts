import { readFileSync } from 'node:fs';
import { describeWithData, outsideData } from '../../support/files.js';
import { compiled, refusal } from '../../support/qasm.js';

const metricsOf = (body: string) => compiled(`qubit[4] q; bit[2] c;\n${body}`).metrics;
const nest = (levels: number, body: (inner: string) => string) =>
  `gate g0(k) a, b { t a; cx a, b; }\n${Array.from({ length: levels }, (_, level) => `gate g${level + 1}(k) a, b { ${body(`g${level}`)} }\n`).join('')}g${levels}(1) q[0], q[1];`;
const twice = (inner: string) => `${inner}(k) a, b; ${inner}(k) a, b;`;

test.each([
  ['ccx q[0], q[1], q[2];', 6, 7, 0, 1],
  ['ctrl(2) @ x q[0], q[1], q[2];', 6, 7, 0, 1],
  ['cswap q[0], q[1], q[2];', 8, 7, 0, 1],
  ['cp(pi/2) q[0], q[1]; rz(0.1) q[0]; rx(-3*π/4) q[1]; pow(0.5) @ s q[2];', 2, 5, 1, 2],
  ['for int i in [0:2] { cp(pi / 2**i) q[i], q[i+1]; }', 6, 3, 3, 3],
  ['def f(qubit[2] r, int n) { for int i in [1:n] cx r[0], r[1]; } f(q[1:2], 5);', 5, 0, 0, 5],
  ['h q[0]; barrier q; h q[1]; c[0] = measure q[1]; if (c[0]) t q[2];', 0, 1, 0, 4],
  ['for int i in [1:10**12] { t q[0]; cx q[0], q[1]; }', 1e12, 1e12, 0, 2e12],
  [nest(50, twice), 2 ** 50, 2 ** 50, 0, 2 ** 51],
])('case %# is counted exactly', (body, cnot_count, t_count, other_rotations, depth) => {
  expect(metricsOf(body)).toMatchObject({ cnot_count, t_count, other_rotations, depth });
});

test.each([
  ['input float a; crz(a) q[0], q[1];', { cnot_count: 2, t_count: null, depth: 1 }],
  ['while (c == 0) { t q[0]; c[0] = measure q[0]; }', { cnot_count: 0, t_count: null, depth: null }],
  ['input int n; for int i in [0:n] cx q[0], q[1];', { cnot_count: null, depth: null }],
  ['for int i in [0:9] { t q[0]; c[0] = measure q[0]; if (c[0]) break; }', { t_count: null }],
  ['int k = 0; if (c[0]) k = 1; t q[k];', { t_count: 1, depth: null }],
  ['int k = c[0]; swap q[0:1], q[k:k+1];', { cnot_count: null }],
  ['int k = c[0]; c = measure q[k:k+1];', { depth: null }],
  ['def f(qubit[2] r) { h r[1]; } int k = c[0]; f(q[k:k+1]); let w = q[k:3]; h w[1];', { depth: null }],
  ['ctrl(3) @ h q[0], q[1], q[2], q[3];', { cnot_count: null, depth: 1 }],
  [nest(200, twice), { cnot_count: null, depth: null }],
])('case %# gives null and a note for what cannot be known', (body, expected) => {
  expect(metricsOf(body)).toMatchObject({ ...expected, notes: expect.arrayContaining([expect.any(String)]) });
});

test.each([
  ['a huge register', 'qubit[10**9] r;'],
  ['a long loop of differing turns', 'for int i in [0:10**12] rz(i) q[0];'],
  ['an endless loop', 'while (true) { }'],
  ['endless recursion', 'def f() { f(); } f();'],
  ['deep brackets', `rz(${'('.repeat(1e5)}`],
  ['deep blocks', '{'.repeat(1e5)],
  ['a deep nest of gates', nest(300, twice)],
])('%s is refused as too large', (_, body) => {
  expect(refusal(`qubit[4] q;\n${body}`)).toMatchObject({ status: 413, line: expect.any(Number) });
});

describeWithData('published benchmarks', () => {
  const read = (file: string) => readFileSync(outsideData('qasm', 'benchmarks', file), 'utf8');

  test('their figures are reproduced, counting gates under an if and aligning at barriers', () => {
    const { circuits } = JSON.parse(read('expected.json'));
    expect(circuits).toHaveLength(32);
    for (const { file, qubits, published, conditional_ops, computed_not_published: computed } of circuits) {
      const source = read(file);
      const conditionalCnots = source.match(/^if.*\bcx /gm)?.length ?? 0;
      const expected =
        published.gates === undefined
          ? { t_count: published.t_count, cnot_count: computed.cnot }
          : {
              gate_count: published.gates + conditional_ops,
              cnot_count: published.cnot + conditionalCnots,
              depth: computed.depth_with_barrier_sync,
            };
      expect({ file, ...compiled(source).metrics }).toMatchObject({ file, qubits, ...expected });
    }
  });
});

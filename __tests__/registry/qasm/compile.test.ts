import fc from 'fast-check';
import { describeGadget } from '../../../src/registry/qasm/describe-gadget.js';
import { findReferences } from '../../../src/registry/qasm/find-references.js';
import { compiled, refusal } from '../../support/qasm.js';
import { overlap, simulate } from '../../support/simulator.js';

const V2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\n';
const V3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n';
const region = (head: string, body = '') => `// @gadget ${head}\n${body}\n// @end_gadget\n`;
const MEASURING = 'qubit[2] a; bit c; c = measure a[0]; if (c) x a[1];';

test.each([
  ['@gadget("bell-pair@^1.0") q[2], q[-1]; // mine', 'bell_pair q[2], q[-1]; // mine'],
  ['@gadget("ghz-state") q[3:-1:1];', 'ghz_state q[3], q[2], q[1];'],
  ['let r = q[{3, 0}]; @gadget("bell-pair") r;', 'bell_pair r[0], r[1];'],
  ['qubit[4] r; @gadget("bell-pair") q, r;', 'bell_pair q, r;'],
  ['@gadget("crot-decomposed")(π/2) $0, $1;', 'crot_decomposed(π/2) $0, $1;'],
  ['inv @gadget("qft-4q") q;', 'inv @ qft_4q q[0], q[1], q[2], q[3];'],
  ['gate g a, b { @gadget("bell-pair") b, a; }', '{ bell_pair b, a; }'],
  ['def f(qubit[2] r) { @gadget("bell-pair") r; }', '{ bell_pair r[0], r[1]; }'],
  ['if (false) @gadget("bell-pair") q[0], q[1];', 'if (false) bell_pair q[0], q[1];'],
  ['bit bell_pair; @gadget("bell-pair") q[0:1];', 'bell_pair_2 q[0], q[1];'],
  [region('bell-pair q[3], q[1]'), 'bell_pair q[3], q[1];'],
  [region('ghz-state', 'for int i in [1:3] { h q[i]; }'), 'ghz_state q[1], q[2], q[3];'],
  [`for int i in [0:2] {\n${region('bell-pair', 'todo q[i], q[i+1];')}}`, 'bell_pair q[i], q[i+1];'],
  ['/* @gadget("a") q; */ // @gadget("b") q;\n@other tool\nh q;', '// @gadget("b") q;\n@other tool\nh q;'],
])('%j compiles to text with %j, which measures the same again', (body, expected) => {
  const { qasm, metrics } = compiled(V3 + body);
  expect(qasm).toContain(expected);
  expect(compiled(qasm)).toMatchObject({ qasm, metrics, gadgetsUsed: [] });
});

test.each([
  ['@gadget("bell-pair") q[0];', 1, 'takes 2 qubits'],
  ['@gadget("bell-pair") q[0], q[0];', 28, 'same qubit twice'],
  ['@gadget("bell-pair") q[0], q[4];', 28, 'out of range'],
  ['@gadget("crot-decomposed") q[0], q[1];', 1, '1 parameter (theta)'],
  ['@gadget("nothing") q[0];', 1, 'no gadget "nothing"'],
  [region('nothing'), 1, 'no gadget "nothing"'],
  ['// @gadget open\nh q;', 1, '@end_gadget'],
  ['h q[0]\nx q[1];', 7, 'Expected ";"'],
  ['rz(pi/2^3) q;', 4, 'write **'],
])('%j is refused with its position', (body, column, message) => {
  expect(refusal(V3 + body)).toMatchObject({
    status: 422,
    line: 4,
    column,
    message: expect.stringContaining(message),
  });
});

test('a fault in a gadget names the gadget, and a cycle shows its chain', () => {
  const gadgets = {
    bad: 'gate g a {\n  zap a;\n}',
    a: 'qubit q; @gadget("b") q;',
    b: 'qubit q; @gadget("a") q;',
  };
  expect(refusal(`${V3}@gadget("bad") q[0];`, { gadgets })).toMatchObject({
    line: 2,
    source: 'gadget bad@1.0.0',
  });
  expect(refusal(`${V3}@gadget("a") q[0];`, { gadgets }).message).toContain('a → b → a');
});

test('each definition comes once, dependencies first, and clashing names are kept apart', () => {
  const gadgets = {
    outer: 'gate bell_pair a { x a; } gate outer a, b { bell_pair a; @gadget("bell-pair") a, b; }',
  };
  const { qasm, gadgetsUsed } = compiled(`${V3}@gadget("outer") q[0:1]; @gadget("bell-pair") q[2:3];`, {
    gadgets,
  });
  expect(qasm.match(/^gate \w+/gm)).toEqual(['gate bell_pair', 'gate bell_pair_2', 'gate outer']);
  expect(gadgetsUsed).toEqual(['bell-pair@1.0.0', 'outer@1.0.0']);
});

test('overrides give a gadget, a program or statements, and what is left over is warned about', () => {
  const overrides = [
    { target: 'a', replacement: { name: 'bell-pair' } },
    { target: 'b', replacement: { qasm: 'qreg r[1]; t r[0];' } },
    { target: 'c', replacement: { qasm: '@gadget("ghz-state") q[1:3]; // end' } },
    { target: 'typo', replacement: { name: 'qft-4q' } },
  ];
  const source = V3 + region('a', 'cz q[1], q[0];') + region('b q[2]') + region('c') + region('d', 'y q[0];');
  const { qasm, warnings } = compiled(source, { overrides });
  expect(qasm).toMatch(
    /bell_pair q\[1\], q\[0\];\nb q\[2\];\nghz_state q\[1\], q\[2\], q\[3\];[^]*y q\[0\];/,
  );
  expect(warnings).toEqual(
    ['first use', 'stays as written', 'matches no marker'].map((text) => expect.stringContaining(text)),
  );
  expect(findReferences({ qasm: source, overrides })).toMatchObject([
    { name: 'bell-pair', isOptional: false, line: 4 },
    { name: 'ghz-state', isOptional: false },
    { name: 'd', isOptional: true },
  ]);
});

test('a gadget that measures is inlined with fresh bits, in either version', () => {
  const body = 'creg c[1]; @gadget("m") q[0], q[1]; @gadget("m") q[2], q[3];';
  expect(compiled(V3 + body, { gadgets: { m: MEASURING } }).qasm).toContain('c_3 = measure q[2];');
  expect(compiled(V2 + body, { gadgets: { m: MEASURING } }).qasm).toContain('if (c_3 == 1) x q[3];');
});

test('version 2 becomes version 3 only for what it cannot express', () => {
  const gadgets = { easy: 'gate g a, b { ctrl @ inv @ s a, b; }', hard: 'gate g a { pow(0.3) @ h a; }' };
  expect(compiled(`${V2}@gadget("easy") q[0], q[1];`, { gadgets }).qasm).toMatch(
    /^OPENQASM 2[^]*cu1\(-pi \/ 2\)/,
  );
  expect(compiled(`${V2}rz(1/2^2) q[0]; @gadget("hard") q[0];`, { gadgets }).qasm).toMatch(
    /^OPENQASM 3[^]*rz\(0.25\)/,
  );
});

test("a gadget's name cannot leave its comment", () => {
  const overrides = [{ target: 'a\u2028x q;', replacement: { qasm: 'gate g a { h a; }' } }];
  expect(compiled(`${V3}@gadget("a\u2028x q;") q[0];`, { overrides }).qasm).toContain(
    '// From the override for "a?x q;"\n',
  );
});

test('a byte-order mark, CRLF and a missing final newline change nothing', () => {
  const source = V3 + region('bell-pair', 'cx q[0], q[1];');
  expect(compiled(`\uFEFF${source.trimEnd().replaceAll('\n', '\r\n')}`)).toEqual(compiled(source));
});

test('a source is described by its entry gate, or by its qubits and inputs', () => {
  const describe = (qasm: string) => describeGadget({ qasm, name: 'my-gate', gadgets: [] });
  expect(describe('gate my_gate(k) a { rz(k) a; } gate other a, b { }')).toMatchObject({
    entryGate: 'my_gate',
    operands: ['a'],
    parameters: ['k'],
  });
  expect(describe(MEASURING)).toMatchObject({
    entryGate: undefined,
    operands: ['a[0]', 'a[1]'],
    classicalBits: 1,
  });
  expect(() => describe('// nothing')).toThrow('must define a gate');
});

const ANGLED = ['rz', 'rx', 'p', 'inv @ ry'].flatMap((name) =>
  ['pi/4', '-pi/4', 'pi', '0.3'].map((angle) => `${name}(${angle})`),
);
const GATES = [
  [...ANGLED, 'h', 'x', 's', 'sdg', 't', 'tdg', 'sx', 'inv @ sx', 'pow(3) @ t'],
  ['cx', 'cz', 'swap', 'cp(pi)', 'crz(pi)', 'ctrl @ s', 'negctrl @ x', 'pow(2) @ cy'],
  ['ccx', 'cswap'],
];
const circuits = fc
  .array(fc.tuple(fc.shuffledSubarray([0, 1, 2], { minLength: 1 }), fc.nat()), {
    minLength: 1,
    maxLength: 40,
    size: 'max',
  })
  .map(
    (calls) => (name: (index: number) => string) =>
      calls
        .map(
          ([qubits, pick]) =>
            `${GATES[qubits.length - 1][pick % GATES[qubits.length - 1].length]} ${qubits.map(name).join(', ')};`,
        )
        .join('\n'),
  );
const SCRAMBLE = [0, 1, 2, 3]
  .map((index) => `U(${index + 0.7}, ${index + 0.2}, 1.1) q[${index}];`)
  .join('\n');

test('a random gadget acts on the qubits it is given, in either version', () => {
  const places = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 3, maxLength: 3 });
  const property = fc.property(circuits, places, fc.constantFrom(V2, V3), (write, place, head) => {
    const gadgets = { g: `qubit[3] r;\n${write((index) => `r[${index}]`)}` };
    const { qasm } = compiled(
      `${head}${SCRAMBLE}@gadget("g") ${place.map((index) => `q[${index}]`).join(', ')};`,
      { gadgets },
    );
    expect(
      overlap(simulate(qasm), simulate(V3 + SCRAMBLE + write((index) => `q[${place[index]}]`))),
    ).toBeCloseTo(1, 9);
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test('optimising a random circuit keeps its meaning and adds no CNOT', () => {
  const property = fc.property(circuits, (write) => {
    const source = V3 + SCRAMBLE + write((index) => `q[${index}]`);
    const { qasm, metrics } = compiled(source, { mode: 'optimize' });
    expect(overlap(simulate(qasm), simulate(source))).toBeCloseTo(1, 9);
    expect(metrics.cnot_count).toBeLessThanOrEqual(compiled(source).metrics.cnot_count);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test.each([
  ['@gadget("qft-4q") q; inv @ @gadget("qft-4q") q;', 0],
  ['t q[0]; h q[1]; t q[0]; rz(0.1) q[2]; rz(0.2) q[2];', 3],
  ['input float a; rx(a) q[0]; rx(-a) q[0];', 0],
  ['h q[0]; barrier q; h q[0];', 2],
  ['bit c; c = measure q[1]; h q[0]; if (c) h q[0];', 2],
])('optimising %j leaves %d gates', (body, gates) => {
  expect(compiled(V3 + body, { mode: 'optimize' }).metrics.gate_count).toBe(gates);
});

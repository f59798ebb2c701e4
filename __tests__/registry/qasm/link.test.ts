import { describeGadget } from '../../../src/registry/qasm/describe-gadget.js';
import { compiled, refusal } from '../../support/qasm.js';
import { overlap, simulate } from '../../support/simulator.js';

const BELL = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ndef bell_pair(qubit[2] q) { h q[0]; cx q[0], q[1]; }';
const region = (body: string) => `\n// @gadget bell-pair\n${body}\n// @end_gadget\n`;
const described = (qasm: string) => describeGadget({ qasm, name: 'bell-pair', gadgets: [] });

describe('a gadget that is a subroutine', () => {
  test.each([
    BELL,
    `${BELL} gate later a { x a; }`,
    `qubit[7] spare; ${BELL.slice(14)} def twice(int n) { }`,
  ])('is described by its arguments: %j', (source) => {
    expect(described(source)).toMatchObject({
      entryGate: 'bell_pair',
      operands: ['q[0]', 'q[1]'],
      metrics: { qubits: 2, cnot_count: 1, depth: 2 },
    });
  });

  test('takes qubits and angles in the order of its arguments', () => {
    const gadgets = {
      g: 'def f(angle a, qubit s, float[64] b, qubit[2] r) { ry(a) s; @gadget("bell-pair") r; crx(b / 2) s, r[1]; }',
    };
    const { qasm, gadgetsUsed } = compiled('qubit[3] q; @gadget("g")(0.7, 1) q[2], q[0:1];', { gadgets });
    const meaning = 'qubit[3] q; ry(0.7) q[2]; h q[0]; cx q[0], q[1]; crx(0.5) q[2], q[1];';
    expect(overlap(simulate(qasm), simulate(meaning))).toBeCloseTo(1, 9);
    expect(gadgetsUsed).toEqual(['bell-pair@1.0.0', 'g@1.0.0']);
  });

  test.each(['@gadget("bell-pair") r;', region('cz r[0], r[1];')])('overrides %j', (marker) => {
    const overrides = [{ target: 'bell-pair', replacement: { qasm: BELL } }];
    for (const head of ['qubit[2] r;', 'qreg r[2];']) {
      const { qasm, metrics } = compiled(head + marker, { overrides });
      expect(qasm).toContain('bell_pair r[0], r[1];');
      expect(metrics).toMatchObject({ gate_count: 2, cnot_count: 1 });
    }
  });

  test('is inlined if it measures', () => {
    const m = 'def m(qubit a) -> bit { h a; return measure a; }';
    expect(described(m)).toMatchObject({ classicalBits: 1, metrics: { depth: 2 } });
    expect(compiled('qubit[2] q; @gadget("m") q[1];', { gadgets: { m } }).qasm).toContain('= measure q[1];');
  });

  test.each([
    ['def f(qubit a, int n) { h a; }', '"n" has the type int'],
    ['qubit b; def f(qubit a) { cx a, b; }', 'not given'],
    ['def f(qubit a) { cx a, $0; }', 'not given'],
    ['input float k; def f(qubit a) { rz(k) a; }', 'no "input"'],
    ['def f(qubit[2] a) { h a[2]; }', 'out of range'],
    ['def f(float k) { }', 'must define a gate'],
  ])('%j is refused', (source, message) => {
    expect(() => described(source)).toThrow(message);
  });
});

describe('a region that uses fewer qubits than its gadget takes', () => {
  test.each([
    [`qubit[2] q;${region('h q[1];')}`, 'q'],
    [`qubit[2] q; let r = q[{1, 0}];${region('h r[0];')}`, 'r'],
    [`qubit[2] q; for int i in [0:1] {${region('h q[i];')}}`, 'q'],
    [`qubit[2] q; def f(qubit[2] r, int i) {${region('h r[i];')}} f(q, 1);`, 'r'],
  ])('binds the register of that size, with a warning: %j', (source, name) => {
    const { qasm, warnings } = compiled(source);
    expect(qasm).toContain(`bell_pair ${name}[0], ${name}[1];`);
    expect(warnings).toEqual([expect.stringContaining(`binds all of "${name}"`)]);
  });

  test.each([`qubit[3] q; qubit[2] r;${region('h q[0];')}`, `qubit[2] q;${region('')}`])(
    'is refused if no such register holds them: %j',
    (source) => {
      expect(refusal(source).message).toContain('List its qubits');
    },
  );
});

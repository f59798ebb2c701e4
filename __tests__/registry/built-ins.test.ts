import { BUILT_INS } from '../../src/registry/built-ins.js';
import { describeGadget } from '../../src/registry/qasm/describe-gadget.js';
import { compiled } from '../support/qasm.js';
import { overlap, probability, simulate } from '../support/simulator.js';

const { PI, SQRT1_2, cos, sin } = Math;
const call = (name: string, size: number, angles = '') =>
  compiled(`qubit[${size}] q; @gadget("${name}")${angles} q;`).qasm;

test('there are eight, and bell-pair costs one CNOT in two layers', () => {
  const described = BUILT_INS.map(({ name, qasm }) => describeGadget({ name, qasm, gadgets: [] }));
  expect(described.map(({ operands }) => operands.length)).toEqual([2, 3, 4, 2, 2, 4, 10, 18]);
  expect(BUILT_INS[0]).toMatchObject({ name: 'bell-pair', tags: ['entanglement', 'basic'] });
  expect(described[0].metrics).toMatchObject({ t_count: 0, cnot_count: 1, depth: 2 });
});

test.each([
  ['bell-pair', 2],
  ['ghz-state', 3],
])('%s makes all zeros plus all ones', (name, size) => {
  const { re } = simulate(call(name, size));
  expect([re[0], re.at(-1)]).toEqual([expect.closeTo(SQRT1_2, 9), expect.closeTo(SQRT1_2, 9)]);
});

test.each([
  ['qft-4q', 4, [...Array(16).keys()]],
  ['qft-18q', 18, [1, 174_763]],
])('%s is the discrete Fourier transform', (name, size, starts) => {
  const length = 2 ** size;
  for (const start of starts) {
    const column = (part) =>
      new Float64Array(length).map(
        (_, row) => part((2 * PI * ((start * row) % length)) / length) / Math.sqrt(length),
      );
    expect(overlap(simulate(call(name, size), start), { re: column(cos), im: column(sin) })).toBeCloseTo(
      1,
      9,
    );
  }
});

test('adder-4q adds three bits', () => {
  for (let start = 0; start < 8; start++) {
    const sum = (start & 1) + ((start >> 1) & 1) + (start >> 2);
    expect(probability(simulate(call('adder-4q', 4), start), (start & 3) | (sum << 2))).toBeCloseTo(1, 9);
  }
});

test('adder-10q adds any two 4-bit numbers and a carry', () => {
  const qasm = call('adder-10q', 10);
  for (let start = 0; start < 512; start++) {
    const sum = (start & 1) + ((start >> 1) & 15) + (start >> 5);
    expect(probability(simulate(qasm, start), (start & 31) | (sum << 5))).toBeCloseTo(1, 9);
  }
});

test('crot-decomposed turns the target about Z only when the control is set', () => {
  [0, -0.35, 0, 0.35].forEach((phase, start) => {
    const { re, im } = simulate(call('crot-decomposed', 2, '(0.7)'), start);
    expect([re[start], im[start]]).toEqual([expect.closeTo(cos(phase), 9), expect.closeTo(sin(phase), 9)]);
  });
});

test('four rounds of qpe-iterative read any 4-bit phase', () => {
  for (let phase = 0; phase < 16; phase++) {
    let found = 0;
    for (let bit = 0; bit < 4; bit++) {
      const scale = (2 * PI) / 2 ** (bit + 1);
      const one = probability(
        simulate(call('qpe-iterative', 2, `(${phase * scale}, ${found * scale})`), 2),
        3,
      );
      expect(one).toBeCloseTo(Math.round(one), 9);
      found += Math.round(one) << bit;
    }
    expect(found).toBe(phase);
  }
});

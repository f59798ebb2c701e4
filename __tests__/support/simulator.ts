import { type Operation, qubitsOf } from '../../src/registry/qasm/circuit/circuit.js';
import { inline } from '../../src/registry/qasm/circuit/inline.js';
import { Budget } from '../../src/registry/qasm/limits.js';
import { Linker } from '../../src/registry/qasm/link/linker.js';
import { Sources } from '../../src/registry/qasm/sources.js';
import { parseProgram } from '../../src/registry/qasm/syntax/parse-program.js';

/** Amplitudes by basis state, whose lowest bit is the first qubit. */
export interface State {
  re: Float64Array;
  im: Float64Array;
}

const { PI, cos, sin } = Math;

/** Textbook gates as θ, φ, λ and a phase. They owe nothing to the compiler's own decompositions. */
const EULER: Record<string, (...angles: number[]) => number[]> = {
  U: (...angles) => angles,
  u3: (...angles) => angles,
  id: () => [0, 0, 0],
  x: () => [PI, 0, PI],
  y: () => [PI, PI / 2, PI / 2],
  z: () => [0, 0, PI],
  h: () => [PI / 2, 0, PI],
  s: () => [0, 0, PI / 2],
  sdg: () => [0, 0, -PI / 2],
  t: () => [0, 0, PI / 4],
  tdg: () => [0, 0, -PI / 4],
  sx: () => [PI / 2, -PI / 2, PI / 2, PI / 4],
  sxdg: () => [-PI / 2, -PI / 2, PI / 2, -PI / 4],
  p: (angle) => [0, 0, angle],
  rx: (angle) => [angle, -PI / 2, PI / 2],
  ry: (angle) => [angle, 0, 0],
  rz: (angle) => [0, 0, angle, -angle / 2],
};

/** Runs a unitary program that has no markers, from a basis state. */
export function simulate(qasm: string, start = 0): State {
  const sources = new Sources();
  const { circuit } = new Linker(sources, []).link(parseProgram(sources.add(qasm)));
  const qubits = qubitsOf(circuit);
  const state = { re: new Float64Array(2 ** qubits.length), im: new Float64Array(2 ** qubits.length) };
  state.re[start] = 1;

  function run(operation: Operation) {
    if (operation.kind === 'barrier') return;
    if (operation.kind === 'repeat') {
      for (let turn = 0; turn < operation.times; turn++) operation.body.forEach(run);
      return;
    }
    if (operation.kind !== 'call') throw new Error(`Cannot simulate ${operation.kind}.`);
    if (!operation.gate.standard) return inline(operation, new Budget(sources)).forEach(run);

    const bits = operation.wires.map((wire) => 1 << qubits.indexOf(wire));
    const name = operation.gate.standard.replace(/^c+3?/, '');
    let [mask, wanted, power] = [0, 0, 1];
    const kinds = operation.modifiers.map(({ kind }) => kind).filter((kind) => kind.endsWith('ctrl'));
    bits.slice(0, name === 'swap' ? -2 : -1).forEach((bit, index) => {
      mask |= bit;
      if (kinds[index] !== 'negctrl') wanted |= bit;
    });
    for (const modifier of operation.modifiers) {
      power *= modifier.kind === 'pow' ? Number(modifier.exponent) : modifier.kind === 'inv' ? -1 : 1;
    }
    const [a, b] = bits.slice(-2);
    for (let turn = 0; turn < Math.abs(power); turn++) {
      if (name === 'swap') {
        for (const [from, to] of [
          [a, b],
          [b, a],
          [a, b],
        ])
          apply(state, EULER.x(), to, mask | from, wanted | from);
      } else {
        const [theta, phi, lambda, phase = 0] = EULER[name](...(operation.angles as number[]));
        const angles = power < 0 ? [-theta, -lambda, -phi, -phase] : [theta, phi, lambda, phase];
        apply(state, angles, bits.at(-1), mask, wanted);
      }
    }
  }
  circuit.operations.forEach(run);
  return state;
}

/** 1 for states that are equal but for a global phase. */
export function overlap(a: State, b: State) {
  let [re, im] = [0, 0];
  for (let index = 0; index < a.re.length; index++) {
    re += a.re[index] * b.re[index] + a.im[index] * b.im[index];
    im += a.re[index] * b.im[index] - a.im[index] * b.re[index];
  }
  return Math.hypot(re, im);
}

export const probability = ({ re, im }: State, index: number) => re[index] ** 2 + im[index] ** 2;

function apply(
  { re, im }: State,
  [theta, phi, lambda, phase = 0]: number[],
  bit: number,
  mask: number,
  wanted: number,
) {
  const entry = (size: number, angle: number) => [size * cos(angle + phase), size * sin(angle + phase)];
  const [[ar, ai], [br, bi]] = [entry(cos(theta / 2), 0), entry(-sin(theta / 2), lambda)];
  const [[cr, ci], [dr, di]] = [entry(sin(theta / 2), phi), entry(cos(theta / 2), phi + lambda)];
  for (let low = 0; low < re.length; low++) {
    if (low & bit || (low & mask) !== wanted) continue;
    const high = low | bit;
    const xr = re[low],
      xi = im[low],
      yr = re[high],
      yi = im[high];
    re[low] = ar * xr - ai * xi + br * yr - bi * yi;
    im[low] = ar * xi + ai * xr + br * yi + bi * yr;
    re[high] = cr * xr - ci * xi + dr * yr - di * yi;
    im[high] = cr * xi + ci * xr + dr * yi + di * yr;
  }
}

import { multipleOf, type Value } from '../circuit/value.js';
import { Fault } from '../qasm-error.js';
import type { Version } from '../syntax/tree.js';

/** Thrown while writing version 2, so that the writing starts again in version 3. */
export class NeedsVersion3 extends Fault {}

/** Thrown for something that a circuit does not record well enough to write out. */
export class Unwritable extends Fault {
  constructor(
    at: number,
    readonly what: string,
  ) {
    super(
      at,
      `A gadget cannot hold ${what}. It may have gates, measurements, resets, constant loops and tests of measured bits.`,
    );
  }
}

/** How the parameters and wires of some operations are written. */
export interface Naming {
  parameters: readonly string[];
  wires: readonly (string | undefined)[];
  /** Registers of bits, by their first wire. */
  registers: ReadonlyMap<number, { name: string; size: number }>;
}

export interface Writing extends Naming {
  version: Version;
}

const VERSION_2_FORMS = new Map([
  ...'+ - * / negate sin cos tan exp sqrt'.split(' ').map((form) => [form, form] as const),
  ['**', '^'],
  ['log', 'ln'],
]);

export function printValue(value: Value, writing: Writing, at: number): string {
  if (typeof value === 'number') return printNumber(value, at);
  if (value.kind === 'parameter') return writing.parameters[value.index] ?? '';
  if (value.kind === 'list') throw new Unwritable(at, 'an array');
  if (value.kind === 'runtime') {
    if (writing.version === 2) throw new NeedsVersion3(at, 'a run-time value');
    return printBits(value.wires, writing, at);
  }
  const form = writing.version === 2 ? VERSION_2_FORMS.get(value.operator) : value.operator;
  if (form === undefined) throw new NeedsVersion3(at, `the operator ${value.operator}`);
  const texts = value.operands.map((operand) => printValue(operand, writing, at));
  if (form !== 'negate' && /^[a-z]/.test(form)) return `${form}(${texts.join(', ')})`;
  // A divisor is written as a real number, in case what it divides is a whole one.
  const [left = '', right] = texts.map((text) =>
    form === '/' && /^\d+$/.test(text) ? `${text}.0` : grouped(text),
  );
  if (right === undefined) return `${form === 'negate' ? '-' : form}${left}`;
  return form === '[]' ? `${left}[${right}]` : `${left} ${form} ${right}`;
}

export function grouped(text: string): string {
  return /^[\p{L}\w.[\]]+$/u.test(text) ? text : `(${text})`;
}

/** A condition in the forms that version 2 has and that Qiskit reads, where it can be. */
export function printCondition(condition: Value, writing: Writing, at: number): string {
  const test = asEquality(condition);
  const register = test && wholeRegister(test.wires, writing);
  if (writing.version === 2) {
    if (!register) throw new NeedsVersion3(at, 'this condition');
    return `${register} == ${test.equals}`;
  }
  if (test?.wires.length !== 1 || test.equals > 1) return printValue(condition, writing, at);
  return `${test.equals === 0 ? '!' : ''}${printBits(test.wires, writing, at)}`;
}

function asEquality(condition: Value): { wires: readonly number[]; equals: number } | undefined {
  if (typeof condition === 'number') return undefined;
  if (condition.kind === 'runtime' && condition.wires.length === 1)
    return { wires: condition.wires, equals: 1 };
  if (condition.kind !== 'formula') return undefined;
  const [bits, equals = 0] = condition.operands;
  if (typeof bits !== 'object' || bits.kind !== 'runtime' || typeof equals !== 'number') return undefined;
  const isTest = condition.operator === '==' || condition.operator === '!';
  return isTest && Number.isSafeInteger(equals) && equals >= 0 ? { wires: bits.wires, equals } : undefined;
}

function printBits(wires: readonly number[], writing: Writing, at: number): string {
  const text = wires.length === 1 ? writing.wires[wires[0] ?? -1] : wholeRegister(wires, writing);
  if (text === undefined) throw new Unwritable(at, 'a value that is computed at run time');
  return text;
}

function wholeRegister(wires: readonly number[], { registers }: Naming): string | undefined {
  const [first = -1] = wires;
  const register = registers.get(first);
  const isWhole = register?.size === wires.length && wires.every((wire, index) => wire === first + index);
  return isWhole ? register.name : undefined;
}

const DENOMINATORS = [1, 2, 3, 4, 5, 6, 12, ...Array.from({ length: 38 }, (_, power) => 2 ** (power + 3))];

/** As a fraction of pi if it is one. */
function printNumber(value: number, at: number): string {
  if (!Number.isFinite(value))
    throw new Fault(at, 'An angle here is not a finite number. Check for a division by zero.');
  if (Number.isSafeInteger(value)) return String(value);
  for (const denominator of DENOMINATORS) {
    const times = multipleOf(value, Math.PI / denominator);
    if (!times || Math.abs(times) > 1024 || Math.abs((times * Math.PI) / denominator / value - 1) > 1e-14)
      continue;
    const multiple = Math.abs(times) === 1 ? `${times < 0 ? '-' : ''}pi` : `${times} * pi`;
    return denominator === 1 ? multiple : `${multiple} / ${denominator}`;
  }
  return String(value).replace(/^(-?\d+)e/, '$1.0e');
}

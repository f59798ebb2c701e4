/** A classical value: a number if it is known, and otherwise what it is computed from. */
export type Value =
  | number
  /** A parameter of the gate, or an `input` of the program, that the value occurs in. */
  | { kind: 'parameter'; index: number }
  | { kind: 'runtime'; wires: readonly number[] }
  | { kind: 'list'; items: readonly Value[] }
  | { kind: 'formula'; operator: string; operands: readonly Value[]; size: number };

export const UNKNOWN: Value = { kind: 'runtime', wires: [] };

/** Substitution can double a formula at every level of a nest. A longer one is taken as unknown. */
const LONGEST_FORMULA = 1000;

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['π', Math.PI],
  ['tau', 2 * Math.PI],
  ['τ', 2 * Math.PI],
  ['euler', Math.E],
  ['ℇ', Math.E],
]);

type Compute = (a: number, b: number) => number | boolean;

const bitwise =
  (compute: (a: bigint, b: bigint) => bigint): Compute =>
  (a, b) =>
    Number.isInteger(a) && Number.isInteger(b) ? Number(compute(BigInt(a), BigInt(b))) : NaN;

export const FUNCTIONS: ReadonlyMap<string, Compute> = new Map<string, Compute>([
  ['sin', Math.sin],
  ['cos', Math.cos],
  ['tan', Math.tan],
  ['exp', Math.exp],
  ['sqrt', Math.sqrt],
  ['log', Math.log],
  ['floor', Math.floor],
  ['arcsin', Math.asin],
  ['arccos', Math.acos],
  ['arctan', Math.atan],
  ['ceiling', Math.ceil],
  ['pow', Math.pow],
  ['mod', (a, b): number => a % b],
  ['popcount', (a): number => a.toString(2).split('1').length - 1],
]);

const OPERATORS = new Map<string, Compute>([
  ['+', (a, b): number => a + b],
  ['-', (a, b): number => a - b],
  ['*', (a, b): number => a * b],
  ['/', (a, b): number => a / b],
  ['%', (a, b): number => a % b],
  ['**', Math.pow],
  ['==', (a, b): boolean => a === b],
  ['!=', (a, b): boolean => a !== b],
  ['<', (a, b): boolean => a < b],
  ['<=', (a, b): boolean => a <= b],
  ['>', (a, b): boolean => a > b],
  ['>=', (a, b): boolean => a >= b],
  ['&&', (a, b): boolean => a !== 0 && b !== 0],
  ['||', (a, b): boolean => a !== 0 || b !== 0],
  ['<<', (a, b): number => a * 2 ** b],
  ['>>', (a, b): number => Math.floor(a / 2 ** b)],
  ['&', bitwise((a, b) => a & b)],
  ['|', bitwise((a, b) => a | b)],
  ['^', bitwise((a, b) => a ^ b)],
  ['negate', (a): number => -a],
  ['!', (a): boolean => a === 0],
]);

/** Applies an operator or a function, now if its operands are known. */
export function compute(operator: string, ...operands: Value[]): Value {
  const [a, b = 0] = operands;
  const known = OPERATORS.get(operator) ?? FUNCTIONS.get(operator);
  if (known && typeof a === 'number' && typeof b === 'number') return Number(known(a, b));
  const size = operands.reduce<number>((sum, operand) => sum + sizeOf(operand), 1);
  return size > LONGEST_FORMULA ? UNKNOWN : { kind: 'formula', operator, operands, size };
}

export function sizeOf(value: Value): number {
  if (typeof value === 'number') return 1;
  return value.kind === 'formula' ? value.size : 1;
}

export function substitute(value: Value, angles: readonly Value[], wire: (old: number) => number): Value {
  if (typeof value === 'number' || value.kind === 'list') return value;
  if (value.kind === 'parameter') return angles[value.index] ?? UNKNOWN;
  if (value.kind === 'runtime') return { kind: 'runtime', wires: value.wires.map(wire) };
  return compute(value.operator, ...value.operands.map((operand) => substitute(operand, angles, wire)));
}

export function wiresRead(value: Value): readonly number[] {
  if (typeof value === 'number') return [];
  if (value.kind === 'runtime') return value.wires;
  return value.kind === 'formula' ? value.operands.flatMap(wiresRead) : [];
}

/** The whole number of times that `unit` goes into `angle`, allowing for rounding, if there is one. */
export function multipleOf(angle: number, unit: number): number | undefined {
  const times = Math.round(angle / unit);
  const tolerance = times === 0 ? 1e-15 : 1e-11;
  return Math.abs(angle - times * unit) <= tolerance && Math.abs(times) < 1e9 ? times : undefined;
}

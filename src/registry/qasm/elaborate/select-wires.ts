import { ANY_WIRE } from '../circuit/circuit.js';
import type { Value } from '../circuit/value.js';
import { Fault, plural, quote } from '../qasm-error.js';
import { asIndex, type Expression, type ExpressionOf } from '../syntax/tree.js';
import type { Context } from './context.js';
import type { Wires } from './scope.js';

type Evaluate = (expression: Expression, context: Context) => Value;

/** The qubits or bits that an operand stands for. */
export function selectWires(expression: Expression, context: Context, evaluate: Evaluate): Wires {
  if (expression.kind === 'element') return selectWires(asIndex(expression), context, evaluate);
  if (expression.kind === 'name') return lookUp(expression, context);
  if (expression.kind === 'operator' && expression.operator === '++') {
    const parts = expression.operands.map((part) => selectWires(part, context, evaluate));
    const [left, right] = parts;
    if (!left || left.kind !== right?.kind)
      throw new Fault(expression.at, 'Qubits cannot be joined to bits.');
    context.elaboration.budget.spend(left.wires.length + right.wires.length, expression.at);
    return { kind: left.kind, wires: left.wires.concat(right.wires), isScalar: false };
  }
  if (expression.kind !== 'index') throw new Fault(expression.at, 'Expected a qubit, a bit or a register.');
  const whole = selectWires(expression.target, context, evaluate);
  if (whole.isScalar) {
    throw new Fault(
      expression.at,
      `${describe(expression.target, context)} is one ${whole.kind}, so it takes no index.`,
    );
  }
  const wires = selectPositions(expression, whole, context, evaluate).map(
    (index) => whole.wires[index] ?? ANY_WIRE,
  );
  return {
    kind: whole.kind,
    wires,
    isScalar: expression.index.kind !== 'range' && expression.index.kind !== 'list',
  };
}

/** A slice with an end that is only known at run time. It may fit any size. */
export function hasUnknownSize({ wires, isScalar }: Wires): boolean {
  return !isScalar && wires.length === 1 && wires[0] === ANY_WIRE;
}

/** The positions that an index, a range or a set picks. One that is not known is -1. */
export function selectPositions(
  { target, index, at }: ExpressionOf<'index'>,
  whole: Wires,
  context: Context,
  evaluate: Evaluate,
): number[] {
  const size = whole.wires.length;
  const position = (written: Expression): number => {
    const value = evaluate(written, context);
    if (typeof value !== 'number') return -1;
    if (Number.isInteger(value) && value >= -size && value < size) return value < 0 ? value + size : value;
    if (context.isDead || hasUnknownSize(whole)) return -1;
    const has = `${describe(target, context)} has ${plural(size, whole.kind)}, 0 to ${size - 1}`;
    throw new Fault(at, `Index ${value} is out of range: ${has}.`);
  };
  if (index.kind !== 'range' && index.kind !== 'list') return [position(index)];
  if (index.kind === 'list') return some(index.items.map(position), at, context);

  const step = index.step ? evaluate(index.step, context) : 1;
  const isDownward = typeof step === 'number' && step < 0;
  const first = index.first ? position(index.first) : isDownward ? size - 1 : 0;
  const last = index.last ? position(index.last) : isDownward ? 0 : size - 1;
  if (typeof step !== 'number' || first < 0 || last < 0) {
    context.operations.push({ kind: 'unknown', at, wires: [], what: 'The size of this slice' });
    return [-1];
  }
  if (step === 0 || !Number.isInteger(step))
    throw new Fault(at, 'A step must be a whole number other than 0.');
  const length = Math.floor((last - first) / step) + 1;
  return some(
    Array.from({ length }, (_, turn) => first + turn * step),
    at,
    context,
  );
}

function some(positions: number[], at: number, context: Context): number[] {
  context.elaboration.budget.spend(positions.length / 4, at);
  if (positions.length > 0) return positions;
  if (context.isDead) return [-1];
  throw new Fault(at, 'This selects nothing. A range is written first:last or first:step:last.');
}

function lookUp({ name, at }: ExpressionOf<'name'>, { scope, elaboration, within }: Context): Wires {
  const meaning = scope.find(name);
  if (meaning?.kind === 'qubit' || meaning?.kind === 'bit') return meaning;
  if (meaning) throw new Fault(at, `${quote(name)} is a ${meaning.kind}, not a qubit or a bit.`);
  if (within === 'gate')
    throw new Fault(at, `${quote(name)} is not one of this gate's qubits or parameters.`);
  if (!name.startsWith('$'))
    throw new Fault(at, `${quote(name)} is not declared. Declare it before it is used.`);
  const register = elaboration.physicalQubits.get(name) ?? elaboration.allocate(name, 'qubit', undefined, at);
  elaboration.physicalQubits.set(name, register);
  return { kind: 'qubit', wires: register.wires, isScalar: true };
}

function describe({ at, end }: Expression, context: Context): string {
  return quote(context.elaboration.sources.slice(at, end));
}

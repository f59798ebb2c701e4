import { ANY_WIRE } from '../circuit/circuit.js';
import { compute, CONSTANTS, FUNCTIONS, UNKNOWN, type Value, wiresRead } from '../circuit/value.js';
import { Fault, plural, quote } from '../qasm-error.js';
import { asIndex, type Expression, type ExpressionOf, type Type } from '../syntax/tree.js';
import { nested } from './blocks.js';
import type { Context } from './context.js';
import { Scope, type Subroutine, type Variable, type Wires } from './scope.js';
import { hasUnknownSize, selectWires } from './select-wires.js';
import { convert, isInteger } from './types.js';

/** Built-in functions whose results are not worked out. */
const OTHER_FUNCTIONS = new Set(['sizeof', 'rotl', 'rotr', 'real', 'imag']);

export function evaluate(expression: Expression, context: Context): Value {
  const value = evaluateAny(expression, context);
  if (typeof value !== 'number' || Number.isFinite(value)) return value;
  if (context.isDead) return UNKNOWN;
  const isXor = expression.kind === 'operator' && expression.operator === '^';
  const advice = isXor
    ? 'In OpenQASM 3, ^ is exclusive or: write ** for a power.'
    : 'Check for a division by zero.';
  throw new Fault(expression.at, `This is not a finite number. ${advice}`);
}

export function wiresOf(expression: Expression, context: Context, kind?: Wires['kind']): Wires {
  const found = selectWires(expression, context, evaluate);
  if (!kind || found.kind === kind) return found;
  throw new Fault(expression.at, `Expected ${kind}s here, but found ${found.kind}s.`);
}

/** A register's size or a number of controls. */
export function evaluateSize(expression: Expression, context: Context): number {
  const size = evaluate(expression, context);
  if (typeof size === 'number' && Number.isInteger(size) && size > 0) return size;
  throw new Fault(expression.at, 'This must be a constant whole number, 1 or more.');
}

export function newVariable(type: Type, value: Value, context: Context): Variable {
  const width = type.size && evaluateSize(type.size, context);
  const { conditions } = context;
  const converted = convert(value, type.name, width);
  return {
    kind: 'variable',
    type: type.name,
    item: type.item,
    width,
    value: converted,
    isConstant: false,
    conditions,
  };
}

export function measureInto(
  bits: Wires | undefined,
  measure: ExpressionOf<'measure'>,
  context: Context,
): void {
  const { at } = measure;
  const qubits = wiresOf(measure.operand, context, 'qubit');
  const { wires } = qubits;
  if (bits && bits.wires.length !== wires.length && !context.isDead && ![bits, qubits].some(hasUnknownSize)) {
    const sizes = `${plural(wires.length, 'qubit')} into ${plural(bits.wires.length, 'bit')}`;
    throw new Fault(at, `This measures ${sizes}. The sizes must be equal.`);
  }
  context.elaboration.budget.spend(wires.length, at);
  wires.forEach((qubit, index) => {
    const bit = bits?.wires[index];
    context.operations.push({ kind: 'measure', at, wires: bit === undefined ? [qubit] : [qubit, bit] });
  });
}

/** A subroutine is run in place, like a macro. */
export function callSubroutine(
  callee: Subroutine,
  given: readonly Expression[],
  at: number,
  context: Context,
): Value {
  const { definition } = callee;
  if (!definition) {
    return { kind: 'runtime', wires: given.flatMap((argument) => wiresRead(evaluate(argument, context))) };
  }
  const { name, parameters, body } = definition;
  if (given.length !== parameters.length) {
    throw new Fault(
      at,
      `${quote(name)} takes ${plural(parameters.length, 'argument')}, not ${given.length}.`,
    );
  }
  const scope = new Scope(callee.scope);
  const inner = nested(context, at, { scope, within: 'subroutine', isInLoop: false, result: {} });
  given.forEach((argument, index) => {
    const parameter = parameters[index];
    if (parameter) scope.declare(parameter.name, pass(argument, parameter.type, context, inner), at);
  });
  if (context.isDead) return UNKNOWN;
  const jumps = context.elaboration.uncertainJumps;
  const flow = context.elaboration.execute(body, inner);
  if (flow === 'end')
    context.operations.push({ kind: 'unknown', at, wires: [], what: 'Where the program ends' });
  if (jumps !== context.elaboration.uncertainJumps) return UNKNOWN;
  const value = inner.result.value ?? UNKNOWN;
  return definition.result ? newVariable(definition.result, value, inner).value : value;
}

function pass(argument: Expression, type: Type, caller: Context, callee: Context): Wires | Variable {
  if (type.name !== 'qubit') {
    const variable = newVariable(type, evaluate(argument, caller), callee);
    // An array is passed by reference, and may come back changed.
    const array = type.name === 'array' && argument.kind === 'name' && caller.scope.find(argument.name);
    if (array && array.kind === 'variable' && !array.isConstant) array.value = UNKNOWN;
    return variable;
  }
  const qubits = wiresOf(argument, caller, 'qubit');
  const size = type.size ? evaluateSize(type.size, callee) : 1;
  if (hasUnknownSize(qubits)) caller.elaboration.budget.spend(size, argument.at);
  const wires = hasUnknownSize(qubits) ? new Array<number>(size).fill(ANY_WIRE) : qubits.wires;
  if (wires.length === size || caller.isDead) return { kind: 'qubit', wires, isScalar: !type.size };
  throw new Fault(argument.at, `This argument must be ${plural(size, 'qubit')}, not ${wires.length}.`);
}

function evaluateAny(expression: Expression, context: Context): Value {
  if (expression.kind === 'number') return expression.value;
  context.elaboration.budget.spend(0.25, expression.at);
  switch (expression.kind) {
    case 'name': {
      const meaning = context.scope.find(expression.name);
      if (meaning?.kind !== 'variable')
        return (meaning ? undefined : CONSTANTS.get(expression.name)) ?? readBits(expression, context);
      meaning.wasRead = true;
      return meaning.value;
    }
    case 'operator':
      return evaluateOperator(expression, context);
    case 'call':
      return evaluateCall(expression, context);
    case 'index':
      return evaluateIndex(expression, context);
    case 'element':
      return evaluateIndex(asIndex(expression), context);
    case 'cast': {
      const { type, width, value } = newVariable(
        expression.type,
        evaluate(expression.operand, context),
        context,
      );
      return typeof value === 'number' ? value : compute(width ? `${type}[${width}]` : type, value);
    }
    case 'list':
      context.elaboration.budget.spend(expression.items.length / 4, expression.at);
      return { kind: 'list', items: expression.items.map((item) => evaluate(item, context)) };
    case 'measure': {
      const { wires, isScalar } = wiresOf(expression.operand, context, 'qubit');
      if (context.isDead) return UNKNOWN;
      const bits = context.elaboration.allocate(
        'result',
        'bit',
        isScalar ? undefined : wires.length,
        expression.at,
      );
      measureInto({ ...bits, kind: 'bit' }, expression, context);
      return { kind: 'runtime', wires: bits.wires };
    }
    default:
      return UNKNOWN;
  }
}

function readBits(expression: Expression, context: Context): Value {
  const { wires } = wiresOf(expression, context, 'bit');
  context.elaboration.budget.spend(wires.length / 8, expression.at);
  return { kind: 'runtime', wires };
}

function evaluateOperator(expression: ExpressionOf<'operator'>, context: Context): Value {
  const { operator } = expression;
  const [first = UNKNOWN, ...rest] = expression.operands.map((operand) => evaluate(operand, context));
  if (operator === 'in') {
    return rest.reduce<Value>((any, item) => compute('||', any, compute('==', first, item)), 0);
  }
  if (rest.length === 0)
    return operator === '+' ? first : compute(operator === '-' ? 'negate' : operator, first);
  const value = compute(operator, first, ...rest);
  if (operator !== '/' || Number.isInteger(value) || !isInteger(expression, context.scope)) return value;
  if (typeof value !== 'number') return UNKNOWN;
  if (expression.operands.every(({ kind }) => kind === 'number') && Number.isFinite(value)) {
    const warning = `OpenQASM 3 divides whole numbers without a fraction, so this is ${Math.trunc(value)}. Write 1.0/2 for a half.`;
    context.elaboration.sources.warn(expression.at, warning);
  }
  return Math.trunc(value);
}

function evaluateCall({ name, operands, at }: ExpressionOf<'call'>, context: Context): Value {
  const meaning = context.scope.find(name);
  if (meaning?.kind === 'subroutine') return callSubroutine(meaning, operands, at, context);
  const builtIn = name === 'ln' ? 'log' : name;
  const arity = FUNCTIONS.get(builtIn)?.length;
  if (arity === undefined && !OTHER_FUNCTIONS.has(name))
    throw new Fault(at, `There is no function ${quote(name)}.`);
  if (arity !== undefined && arity !== operands.length) {
    throw new Fault(at, `${quote(name)} takes ${plural(arity, 'argument')}, not ${operands.length}.`);
  }
  const values = operands.map((operand) => evaluate(operand, context));
  const [list] = values;
  const isLength =
    name === 'sizeof' && values.length === 1 && typeof list === 'object' && list.kind === 'list';
  return isLength ? list.items.length : compute(builtIn, ...values);
}

function evaluateIndex(expression: ExpressionOf<'index'>, context: Context): Value {
  let root: Expression = expression;
  while (root.kind === 'index') root = root.target;
  if (root.kind === 'name' && context.scope.find(root.name)?.kind !== 'variable')
    return readBits(expression, context);
  const [target, index] = [evaluate(expression.target, context), evaluate(expression.index, context)];
  if (typeof index !== 'number') return UNKNOWN;
  if (typeof target === 'number') {
    return index >= 0 && isInteger(root, context.scope)
      ? compute('&', compute('>>', target, index), 1)
      : UNKNOWN;
  }
  if (target.kind !== 'list') return compute('[]', target, index);
  const item = target.items.at(index);
  if (item !== undefined || context.isDead) return item ?? UNKNOWN;
  throw new Fault(
    expression.at,
    `Index ${index} is out of range: the array has ${plural(target.items.length, 'item')}.`,
  );
}

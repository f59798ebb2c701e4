import { defineGate, isUnitary, type Operation } from '../circuit/circuit.js';
import { LIBRARY, libraryTwin } from '../circuit/library.js';
import { UNKNOWN, type Value, wiresRead } from '../circuit/value.js';
import { checkNesting } from '../limits.js';
import { Fault, quote } from '../qasm-error.js';
import type { Expression, StatementOf, Type } from '../syntax/tree.js';
import { checkBlock, nested } from './blocks.js';
import type { Context } from './context.js';
import { evaluate, evaluateSize, measureInto, newVariable, wiresOf } from './evaluate.js';
import { type Meaning, Scope, type Variable, type Wires } from './scope.js';
import { convert } from './types.js';

const ANGLE: Type = { name: 'float', size: undefined };

export function declareName(name: string, meaning: Meaning | undefined, at: number, context: Context): void {
  if (meaning) context.scope.declare(name, meaning, at);
  context.elaboration.names.add(name);
  if (context.depth === 0) context.elaboration.globalNames.add(name);
}

export function declare(statement: StatementOf<'declare'>, context: Context): void {
  const { name, type, role, value, at } = statement;
  const { elaboration } = context;
  if (type.name === 'qubit' || role === 'input' || role === 'output') checkGlobal(at, name, context);
  if (role === 'output') elaboration.unrecorded ??= statement;

  if (type.name === 'qubit' || (type.name === 'bit' && role !== 'const' && role !== 'input')) {
    const kind = type.name;
    const size = type.size && evaluateSize(type.size, context);
    const { wires } = context.isDead
      ? standIns(size, 0, at, context)
      : elaboration.allocate(name, kind, size, at);
    declareName(name, { kind, wires, isScalar: !type.size }, at, context);
    if (value) assign({ kind: 'name', name, at, end: at }, value, context);
    return;
  }
  const variable = { ...newVariable(type, UNKNOWN, context), isConstant: role === 'const' };
  if (role === 'input') {
    variable.value = { kind: 'parameter', index: elaboration.inputs.length };
    elaboration.inputs.push({ name, type: variable.width ? `${type.name}[${variable.width}]` : type.name });
  } else if (value) store(variable, evaluate(value, context), at, context);
  declareName(name, variable, at, context);
}

export function assign(target: Expression, source: Expression, context: Context): void {
  const { at } = target;
  const variable = variableAt(target, context);
  if (!variable) {
    const bits = wiresOf(target, context, 'bit');
    if (source.kind === 'measure') return measureInto(bits, source, context);
    context.elaboration.budget.spend(bits.wires.length / 8, at);
    context.operations.push(assignment(bits.wires, evaluate(source, context), at));
    return;
  }
  if (variable.isConstant) throw new Fault(at, 'A constant cannot be assigned to.');
  const value = evaluate(source, context);
  if (context.isDead) return;
  // Neither one element of a variable nor the fixed-point arithmetic of angles is followed.
  const isFollowed =
    target.kind === 'name' && variable.type !== 'angle' && variable.conditions === context.conditions;
  store(variable, isFollowed ? value : { kind: 'runtime', wires: wiresRead(value) }, at, context);
}

export function variableAt(target: Expression, { scope }: Context): Variable | undefined {
  let root = target;
  while (root.kind === 'index') root = root.target;
  const meaning = root.kind === 'name' ? scope.find(root.name) : undefined;
  return meaning?.kind === 'variable' ? meaning : undefined;
}

export function declareGate(
  { name, parameters, operands, body, at }: StatementOf<'gate'>,
  context: Context,
): void {
  const { elaboration } = context;
  checkGlobal(at, name, context);
  if (elaboration.gates.has(name)) throw new Fault(at, `The gate ${quote(name)} is already defined.`);
  const inner = nested(context, at, {
    scope: new Scope(context.scope, true),
    within: 'gate',
    operations: [],
  });
  parameters.forEach((parameter, index) => {
    declareName(parameter, newVariable(ANGLE, { kind: 'parameter', index }, inner), at, inner);
  });
  operands.forEach((operand, wire) =>
    declareName(operand, { kind: 'qubit', wires: [wire], isScalar: true }, at, inner),
  );
  elaboration.execute(body ?? [], inner);
  const stray = inner.operations.find((operation) => operation.kind !== 'barrier' && !isUnitary(operation));
  if (stray)
    throw new Fault(stray.at, 'A gate may only apply gates: it cannot measure, reset or decide at run time.');

  const gate = defineGate({ name, parameters, operands, body: body && inner.operations });
  checkNesting(gate.nesting, at);
  elaboration.gates.set(name, libraryTwin(gate) ?? gate);
  declareName(name, undefined, at, context);
}

export function declareSubroutine(
  statement: StatementOf<'def' | 'extern' | 'defcal'>,
  context: Context,
): void {
  const { name, at } = statement;
  checkGlobal(at, name, context);
  if (statement.kind !== 'def') context.elaboration.unrecorded ??= statement;
  if (statement.kind === 'defcal') {
    if (!LIBRARY.has(name)) context.elaboration.calibrations.add(name);
    return;
  }
  const definition = statement.kind === 'def' ? statement : undefined;
  declareName(name, { kind: 'subroutine', definition, scope: context.scope }, at, context);
  if (!definition) return;
  context.elaboration.definitions.push(definition);
  const inner = nested(context, at, { within: 'subroutine' });
  let used = 0;
  for (const { name: parameter, type } of definition.parameters) {
    const size = type.name === 'qubit' && type.size ? evaluateSize(type.size, inner) : undefined;
    const meaning =
      type.name === 'qubit' ? standIns(size, used, at, inner) : newVariable(type, UNKNOWN, inner);
    used += size ?? 1;
    declareName(parameter, meaning, at, inner);
  }
  checkBlock(definition.body, inner);
}

/** Wires for code that is only checked. They differ from one another, and from every real wire. */
function standIns(size: number | undefined, used: number, at: number, context: Context): Wires {
  context.elaboration.budget.spend(size ?? 1, at);
  const wires = Array.from({ length: size ?? 1 }, (_, index) => -2 - used - index);
  return { kind: 'qubit', wires, isScalar: size === undefined };
}

function store(variable: Variable, value: Value, at: number, context: Context): void {
  const { elaboration } = context;
  const before = variable.value;
  const isMeasured = wiresRead(value).length > 0 || variable.conditions < context.conditions;
  if (isMeasured && !context.isDead) {
    variable.wire ??= elaboration.allocate('', variable.type, undefined, at).wires[0];
    const wires = variable.wire === undefined ? [] : [variable.wire];
    context.operations.push(assignment(wires, value, at));
    variable.value = { kind: 'runtime', wires };
  } else variable.value = convert(value, variable.type, variable.width);
  const wasUnknown = typeof before !== 'number' && before.kind === 'runtime';
  if (!(isMeasured && wasUnknown) && variable.value !== before) elaboration.assignments++;
}

function assignment(wires: readonly number[], value: Value, at: number): Operation {
  return {
    kind: 'assign',
    at,
    wires: [...wires, ...wiresRead(value)],
    target: { kind: 'runtime', wires },
    value,
  };
}

function checkGlobal(at: number, name: string, { depth }: Context): void {
  if (depth > 0) throw new Fault(at, `${quote(name)} must be declared at the top level, outside any block.`);
}

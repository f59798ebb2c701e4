import { type Operation, qubitsOf } from '../circuit/circuit.js';
import { UNKNOWN, type Value, wiresRead } from '../circuit/value.js';
import { Fault } from '../qasm-error.js';
import { type Expression, type Statement, type StatementOf, type Type, walk } from '../syntax/tree.js';
import { checkBlock, nested, runBlock } from './blocks.js';
import type { Context, Flow } from './context.js';
import { declareName, variableAt } from './declare.js';
import { evaluate, newVariable } from './evaluate.js';

/** A loop whose turns are alike is kept as one operation if it would unroll to more than this many. */
const LONGEST_UNROLLED = 1000;

interface Sequence {
  length: number;
  at: (turn: number) => Value | undefined;
}

export function runIf(
  { condition: written, body, otherwise, at }: StatementOf<'if'>,
  context: Context,
): Flow {
  const condition = evaluate(written, context);
  if (typeof condition === 'number') {
    checkBlock(condition ? otherwise : body, context);
    return runBlock(condition ? body : otherwise, context);
  }
  const branches = { body: runUncertain(body, context), otherwise: runUncertain(otherwise, context) };
  context.operations.push({ kind: 'if', at, wires: wiresRead(condition), condition, ...branches });
  return 'next';
}

export function runFor(loop: StatementOf<'for'>, context: Context): Flow {
  const { name, body, at } = loop;
  const { elaboration, operations } = context;
  const values = sequenceOf(loop.values, context);
  const type: Type = loop.type ?? { name: loop.values.kind === 'range' ? 'int' : 'float', size: undefined };
  const turnWith = (value: Value): { inner: Context; wasRead: () => boolean } => {
    const inner = nested(context, at, { isInLoop: true });
    const variable = newVariable(type, value, inner);
    declareName(name, variable, at, inner);
    return { inner, wasRead: () => variable.wasRead ?? false };
  };
  if (!values?.length || context.isDead) {
    if (!values) giveUp(loop, context);
    checkBlock(body, turnWith(values?.at(0) ?? UNKNOWN).inner);
    return 'next';
  }

  for (let turn = 0; turn < values.length; turn++) {
    const { assignments, uncertainJumps } = elaboration;
    const start = operations.length;
    const { inner, wasRead } = turnWith(values.at(turn) ?? UNKNOWN);
    const flow = elaboration.execute(body, inner);
    if (elaboration.uncertainJumps > uncertainJumps) return giveUp(loop, context);
    if (flow !== 'next' && flow !== 'continue') return flow === 'break' ? 'next' : flow;

    const times = values.length - turn;
    const isAlike = !wasRead() && elaboration.assignments === assignments;
    if (isAlike && times > 1 && times * Math.max(1, operations.length - start) > LONGEST_UNROLLED) {
      const repeated = operations.splice(start);
      if (repeated.length > 0) operations.push({ kind: 'repeat', at, wires: [], times, body: repeated });
      break;
    }
    // The first turn may be the one that makes a variable unknown, after which the rest are alike.
    if (!isAlike && turn === 1 && !body.some(mayLeave)) elaboration.budget.expect(times, at);
  }
  return 'next';
}

export function runWhile(loop: StatementOf<'while'>, context: Context): Flow {
  const { body, at } = loop;
  const { elaboration } = context;
  const looping = { ...context, isInLoop: true };
  for (;;) {
    const holds = evaluate(loop.condition, context);
    if (holds === 0 || context.isDead) {
      checkBlock(body, looping);
      return 'next';
    }
    if (typeof holds !== 'number') break;
    const { uncertainJumps } = elaboration;
    const flow = elaboration.execute(body, nested(looping, at));
    if (elaboration.uncertainJumps > uncertainJumps) return giveUp(loop, context);
    if (flow !== 'next' && flow !== 'continue') return flow === 'break' ? 'next' : flow;
  }
  forgetAssigned(loop, context);
  const condition = evaluate(loop.condition, context);
  const repeated = runUncertain(body, looping);
  context.operations.push({
    kind: 'while',
    at,
    wires: wiresRead(condition),
    condition,
    body: repeated,
    otherwise: [],
  });
  return 'next';
}

/** The qubits of an instruction that names none. */
export function allQubits({ elaboration }: Context, at: number): number[] {
  elaboration.budget.spend(elaboration.wireCount / 4, at);
  return qubitsOf(elaboration);
}

function runUncertain(body: readonly Statement[], context: Context): Operation[] {
  const operations: Operation[] = [];
  const flow = runBlock(body, context, { operations, conditions: context.conditions + 1 });
  if (flow === 'next' || context.isDead) return operations;
  context.elaboration.uncertainJumps++;
  const what = `Whether this branch's "${flow}" is reached`;
  return [...operations, { kind: 'unknown', at: body[0]?.at ?? 0, wires: [], what }];
}

function giveUp(loop: Statement, context: Context): Flow {
  forgetAssigned(loop, context);
  context.operations.push({ kind: 'unknown', at: loop.at, wires: [], what: 'How often this loop runs' });
  return 'next';
}

function forgetAssigned(loop: Statement, context: Context): void {
  if (context.isDead) return;
  for (const statement of walk([loop])) {
    context.elaboration.budget.spend(0.25, loop.at);
    const variable = statement.kind === 'assign' ? variableAt(statement.target, context) : undefined;
    if (variable) variable.value = UNKNOWN;
  }
}

function mayLeave(statement: Statement): boolean {
  return [...walk([statement])].some(({ kind }) => kind === 'break' || kind === 'return' || kind === 'end');
}

function sequenceOf(values: Expression, context: Context): Sequence | undefined {
  if (values.kind !== 'range') {
    const list = evaluate(values, context);
    return typeof list !== 'number' && list.kind === 'list' ? list.items : undefined;
  }
  if (!values.first || !values.last)
    throw new Fault(values.at, 'The range of a loop needs both of its ends.');
  const [first, last] = [evaluate(values.first, context), evaluate(values.last, context)];
  const step = values.step ? evaluate(values.step, context) : 1;
  if (typeof first !== 'number' || typeof last !== 'number' || typeof step !== 'number') return undefined;
  if (step === 0 || ![first, last, step].every(Number.isInteger)) {
    throw new Fault(values.at, 'A range is made of whole numbers, and its step cannot be 0.');
  }
  const length = Math.min(Math.max(0, Math.floor((last - first) / step) + 1), 2 ** 60);
  return { length, at: (turn) => first + turn * step };
}

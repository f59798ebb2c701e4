import { INCLUDES } from '../circuit/library-source.js';
import { Fault, quote } from '../qasm-error.js';
import type { Statement, StatementOf } from '../syntax/tree.js';
import { applyGate } from './apply-gate.js';
import { checkBlock, runBlock } from './blocks.js';
import type { Context, Flow } from './context.js';
import { allQubits, runFor, runIf, runWhile } from './control-flow.js';
import { assign, declare, declareGate, declareName, declareSubroutine } from './declare.js';
import { evaluate, measureInto, wiresOf } from './evaluate.js';

/** Runs statements as far as constants allow, checking them and adding what they do to `context.operations`. */
export function execute(statements: readonly Statement[], context: Context): Flow {
  let done = 0;
  for (const statement of statements) {
    context.elaboration.budget.spend(1, statement.at);
    const flow = executeOne(statement, context);
    done++;
    if (flow === 'next' || context.isDead) continue;
    const rest = statements.slice(done);
    if (context.depth === 0) execute(rest, { ...context, isDead: true, operations: [] });
    else checkBlock(rest, context);
    return flow;
  }
  return 'next';
}

function executeOne(statement: Statement, context: Context): Flow {
  const { elaboration } = context;
  switch (statement.kind) {
    case 'marker':
      return elaboration.bindMarker(statement, context);
    case 'if':
      return runIf(statement, context);
    case 'for':
      return runFor(statement, context);
    case 'while':
      return runWhile(statement, context);
    case 'box':
    case 'block':
      if (statement.kind === 'box') elaboration.unrecorded ??= statement;
      return runBlock(statement.body, context);
    case 'break':
    case 'continue':
    case 'return':
    case 'end':
      return jump(statement, context);
    default:
      perform(statement, context);
      return 'next';
  }
}

function perform(statement: Statement, context: Context): void {
  const { at } = statement;
  switch (statement.kind) {
    case 'apply':
      return applyGate(statement, context);
    case 'declare':
      return declare(statement, context);
    case 'gate':
      context.elaboration.definitions.push(statement);
      return declareGate(statement, context);
    case 'def':
    case 'extern':
    case 'defcal':
      return declareSubroutine(statement, context);
    case 'alias':
      return declareName(statement.name, wiresOf(statement.value, context), at, context);
    case 'assign':
      return assign(statement.target, statement.value, context);
    case 'evaluate':
      if (statement.value.kind === 'measure') measureInto(undefined, statement.value, context);
      return;
    case 'reset':
    case 'barrier':
    case 'delay':
      return instruct(statement, context);
    case 'include':
      return checkInclude(statement, context);
    case 'directive':
      context.elaboration.unrecorded ??= statement;
  }
}

function instruct(
  { kind, operands, at }: StatementOf<'reset' | 'barrier' | 'delay'>,
  context: Context,
): void {
  const { budget } = context.elaboration;
  const named = operands.flatMap((operand) => {
    const { wires } = wiresOf(operand, context, 'qubit');
    budget.spend(kind === 'barrier' ? wires.length / 4 : wires.length, at);
    return wires;
  });
  const wires = operands.length > 0 ? [...new Set(named)] : allQubits(context, at);
  if (kind === 'barrier') context.operations.push({ kind, at, wires });
  else for (const wire of wires) context.operations.push({ kind, at, wires: [wire] });
}

function jump(statement: StatementOf<'break' | 'continue' | 'return' | 'end'>, context: Context): Flow {
  const { kind, at } = statement;
  if (statement.kind === 'return') {
    if (context.within !== 'subroutine') throw new Fault(at, '"return" belongs in a subroutine.');
    context.result.value = statement.value && evaluate(statement.value, context);
  } else if (kind !== 'end' && !context.isInLoop) throw new Fault(at, `"${kind}" belongs in a loop.`);
  return kind;
}

function checkInclude({ file, at }: StatementOf<'include'>, { depth }: Context): void {
  if (depth > 0) throw new Fault(at, 'An include belongs at the top level, outside any block.');
  if (file === INCLUDES[2].file || file === INCLUDES[3].file) return;
  throw new Fault(
    at,
    `Only stdgates.inc and qelib1.inc can be included. Paste in the gates of ${quote(file)}.`,
  );
}

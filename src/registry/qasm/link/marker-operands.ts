import { ANY_WIRE, flatten, type Operation, type Register } from '../circuit/circuit.js';
import { runBlock } from '../elaborate/blocks.js';
import type { Context } from '../elaborate/context.js';
import { evaluate, wiresOf } from '../elaborate/evaluate.js';
import { selectPositions } from '../elaborate/select-wires.js';
import type { Expression, Statement } from '../syntax/tree.js';
import { elementsOf } from './gadget.js';

/** One qubit, and how to write it where the marker stands. */
export interface Qubit {
  wire: number;
  text: string;
}

export function spread(operand: Expression, context: Context): Qubit[] {
  const { sources, budget } = context.elaboration;
  const selected = wiresOf(operand, context, 'qubit');
  budget.spend(selected.wires.length / 2, operand.at);
  const name = sources.slice(operand.at, operand.end);
  if (selected.isScalar) return [{ wire: selected.wires[0] ?? ANY_WIRE, text: name }];
  let texts = elementsOf({ ...selected, name });
  if (operand.kind === 'index' && isLiteral(operand.index)) {
    const { target } = operand;
    const positions = selectPositions(operand, wiresOf(target, context), context, evaluate);
    texts = positions.map((position) => `${sources.slice(target.at, target.end)}[${position}]`);
  }
  return selected.wires.map((wire, index) => ({ wire, text: texts[index] ?? '' }));
}

/** The qubits that a region's statements use, in order of first use. */
export function qubitsUsed(body: readonly Statement[], context: Context): Qubit[] {
  const found = new Map<number | string, Qubit>();
  for (const qubit of body.flatMap((statement) => qubitsOfStatement(statement, context))) {
    const key = qubit.wire === ANY_WIRE ? qubit.text : qubit.wire;
    if (!found.has(key)) found.set(key, qubit);
  }
  return [...found.values()];
}

/** The register of this size that holds all the qubits. Of a register and its alias, the one that they are written with. */
export function registerHolding(
  qubits: readonly Qubit[],
  size: number,
  at: number,
  { scope, elaboration }: Context,
): Omit<Register, 'type'> | undefined {
  if (qubits.length === 0) return undefined;
  let found: Omit<Register, 'type'> | undefined;
  for (const [name, meaning] of scope.entries()) {
    elaboration.budget.spend(0.25, at);
    if (meaning.kind !== 'qubit' || meaning.wires.length !== size || scope.find(name) !== meaning) continue;
    elaboration.budget.spend(size / 4, at);
    const wires = new Set(meaning.wires);
    const isNamed = ({ text }: Qubit): boolean => text.split('[', 1)[0]?.trim() === name;
    const isHeld = (qubit: Qubit): boolean =>
      qubit.wire === ANY_WIRE ? isNamed(qubit) : wires.has(qubit.wire);
    if (wires.size < size || !qubits.every(isHeld)) continue;
    if (qubits.every(isNamed)) return { ...meaning, name };
    found ??= { ...meaning, name };
  }
  return found;
}

/** A plain statement is only read, so it may call a gate that does not exist. Any other is run. */
function qubitsOfStatement(statement: Statement, context: Context): Qubit[] {
  const isSubroutine =
    statement.kind === 'apply' && context.scope.find(statement.name)?.kind === 'subroutine';
  if (statement.kind === 'marker' && statement.operands.length === 0)
    return qubitsUsed(statement.body ?? [], context);
  if ('modifiers' in statement ? !isSubroutine : statement.kind === 'reset' || statement.kind === 'barrier') {
    return (statement as { operands: readonly Expression[] }).operands.flatMap((operand) =>
      spread(operand, context),
    );
  }
  if ('value' in statement && statement.value?.kind === 'measure')
    return spread(statement.value.operand, context);

  const operations: Operation[] = [];
  runBlock([statement], context, { operations, isDiscarded: true, isDead: false });
  const texts = namesInScope(context, statement.at);
  return [...flatten(operations)]
    .flatMap(({ wires }) => wires)
    .flatMap((wire) => {
      const text = texts.get(wire);
      return text === undefined ? [] : [{ wire, text }];
    });
}

function namesInScope({ scope, elaboration }: Context, at: number): Map<number, string> {
  const texts = new Map<number, string>();
  for (const { name, wires } of elaboration.physicalQubits.values()) texts.set(wires[0] ?? ANY_WIRE, name);
  for (const [name, meaning] of scope.entries()) {
    elaboration.budget.spend(meaning.kind === 'qubit' ? meaning.wires.length : 1, at);
    if (meaning.kind !== 'qubit' || scope.find(name) !== meaning) continue;
    elementsOf({ ...meaning, name }).forEach((text, index) => {
      const wire = meaning.wires[index] ?? ANY_WIRE;
      if (!texts.has(wire)) texts.set(wire, text);
    });
  }
  return texts;
}

function isLiteral(expression: Expression | undefined): boolean {
  if (expression?.kind === 'range')
    return [expression.first, expression.step, expression.last].every(isLiteral);
  if (expression?.kind === 'list') return expression.items.every(isLiteral);
  if (expression?.kind === 'operator') return expression.operands.every(isLiteral);
  return expression === undefined || expression.kind === 'number';
}

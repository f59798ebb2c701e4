import type { Register } from '../circuit/circuit.js';
import { bind, controlsOf } from '../circuit/inline.js';
import { broadcast, checkDistinct, evaluateAngles, evaluateModifiers } from '../elaborate/apply-gate.js';
import type { Context } from '../elaborate/context.js';
import { wiresOf } from '../elaborate/evaluate.js';
import { Fault, plural, quote } from '../qasm-error.js';
import type { Marker, Statement } from '../syntax/tree.js';
import { elementsOf, type Gadget } from './gadget.js';
import { type Qubit, qubitsUsed, registerHolding, spread } from './marker-operands.js';

/** How a marker's gadget is called in the output. */
export interface GadgetCall {
  gadget: Gadget;
  operands: readonly string[];
  /** Fresh registers for the gadget's own bits. A subroutine sees no globals, so there they are local. */
  bits: readonly Register[];
  isInSubroutine: boolean;
}

export interface CallSite {
  marker: Marker;
  gadget: Gadget;
  /** The statements of a region that the gadget replaces. */
  replaced: readonly Statement[];
  /** From an earlier pass over the same marker, in a loop or a subroutine. */
  earlier: GadgetCall | undefined;
}

export function callGadget(site: CallSite, context: Context): GadgetCall {
  const { marker, gadget, earlier } = site;
  const { at } = marker;
  const { gate } = gadget;
  const { elaboration, operations } = context;
  const modifiers = evaluateModifiers(marker, context);
  const angles = evaluateAngles(marker, gate, context);
  if (!gadget.isUnitary && (modifiers.length > 0 || context.within === 'gate')) {
    const problem = 'is not made of gates alone, so it takes no modifiers and cannot be used inside a gate';
    throw new Fault(at, `${quote(marker.name)} ${problem}.`);
  }

  const { calls, operands } = bindQubits(
    site,
    gate.operands.length + controlsOf({ modifiers }).length,
    context,
  );
  if (earlier && earlier.operands.join() !== operands.join()) {
    throw new Fault(
      at,
      `The qubits of ${quote(marker.name)} differ from one pass to the next. ${listThem(marker)}`,
    );
  }
  const bits =
    earlier?.bits ??
    gadget.bits.map(({ name, type, wires, isScalar }) =>
      elaboration.allocate(name, type, isScalar ? undefined : wires.length, at),
    );
  for (const qubits of calls) {
    if (gadget.isUnitary) operations.push({ kind: 'call', at, wires: qubits, gate, modifiers, angles });
    else {
      const wires = qubits.concat(bits.flatMap((register) => register.wires));
      elaboration.budget.spend(wires.length / 8, at);
      for (const bound of bind(gate.body ?? [], { wires, angles, at, budget: elaboration.budget }))
        operations.push(bound);
    }
  }
  return earlier ?? { gadget, operands, bits, isInSubroutine: context.within === 'subroutine' };
}

/** Operands are spread over the gadget's qubits if they add up, and otherwise broadcast as for a gate. */
function bindQubits(
  site: CallSite,
  arity: number,
  context: Context,
): { calls: number[][]; operands: string[] } {
  const { marker, gadget } = site;
  const isListed = marker.operands.length > 0 || !marker.body;
  const qubits = isListed ? [] : qubitsUsed(site.replaced, context);
  for (const operand of marker.operands) for (const qubit of spread(operand, context)) qubits.push(qubit);
  if (qubits.length === arity) {
    const wires = qubits.map(({ wire }) => wire);
    checkDistinct(wires, marker, context);
    if (!isListed) checkOrder(marker, qubits, context);
    return { calls: [wires], operands: qubits.map(({ text }) => text) };
  }
  if (gadget.isUnitary && marker.operands.length === arity) {
    const registers = marker.operands.map((operand) => wiresOf(operand, context, 'qubit'));
    const operands = marker.operands.map(({ at, end }) => context.elaboration.sources.slice(at, end));
    return { calls: broadcast(registers, marker, context), operands };
  }
  const takes = `${quote(marker.name)} takes ${plural(arity, 'qubit')} (${list(gadget.gate.operands)})`;
  const register = isListed ? undefined : registerHolding(qubits, arity, marker.at, context);
  if (register) {
    const binds = `the region uses ${qubits.length}, so it binds all of ${quote(register.name)}`;
    context.elaboration.sources.warn(marker.at, `${takes}, but ${binds}. ${listThem(marker)}`);
    return { calls: [[...register.wires]], operands: elementsOf(register) };
  }
  const given = isListed
    ? `is given ${qubits.length}.`
    : `the region uses ${qubits.length}. ${listThem(marker)}`;
  throw new Fault(marker.at, `${takes}, but ${given}`);
}

function checkOrder(marker: Marker, qubits: readonly Qubit[], context: Context): void {
  // A subroutine that is only being checked has stand-in wires, and is warned about when it is called.
  if (context.isDead || qubits.every(({ wire }, index) => wire > (qubits[index - 1]?.wire ?? -1))) return;
  const order = list(qubits.map(({ text }) => text));
  const warning = `The region ${quote(marker.name)} binds ${order}: the order of first use, not of declaration.`;
  context.elaboration.sources.warn(marker.at, `${warning} ${listThem(marker)}`);
}

function listThem(marker: Marker): string {
  return `List its qubits after the label, as in: // @gadget ${marker.name.slice(0, 80)} q[0], q[1]`;
}

function list(names: readonly string[]): string {
  return (names.length > 20 ? [...names.slice(0, 20), '…'] : names).join(', ').slice(0, 400);
}

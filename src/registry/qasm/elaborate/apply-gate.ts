import { distance } from 'fastest-levenshtein';
import { ANY_WIRE, defineGate, type Gate, type Modifier } from '../circuit/circuit.js';
import { controlsOf } from '../circuit/inline.js';
import { LIBRARY } from '../circuit/library.js';
import type { Value } from '../circuit/value.js';
import { Fault, plural, quote } from '../qasm-error.js';
import type { Application } from '../syntax/tree.js';
import type { Context } from './context.js';
import { callSubroutine, evaluate, evaluateSize, wiresOf } from './evaluate.js';
import type { Wires } from './scope.js';
import { hasUnknownSize } from './select-wires.js';

const NONE = [] as const;

export function applyGate(call: Application, context: Context): void {
  const { name, at } = call;
  const { elaboration } = context;
  const own = elaboration.gates.get(name);
  const subroutine = own ? undefined : context.scope.find(name);
  if (subroutine?.kind === 'subroutine') {
    if (call.modifiers.length > 0)
      throw new Fault(at, `${quote(name)} is a subroutine, and takes no modifiers.`);
    callSubroutine(subroutine, [...call.angles, ...call.operands], at, context);
    return;
  }
  const gate = own ?? LIBRARY.get(name) ?? calibratedGate(call, context);
  if (!own && gate.standard && !context.isDiscarded) elaboration.libraryGates.add(gate);

  const modifiers = evaluateModifiers(call, context);
  const angles = evaluateAngles(call, gate, context);
  const arity = gate.operands.length + (modifiers.length > 0 ? controlsOf({ modifiers }).length : 0);
  if (call.operands.length !== arity) {
    throw new Fault(at, `${quote(name)} takes ${plural(arity, 'qubit')} here, not ${call.operands.length}.`);
  }
  const single = elementWires(call, context);
  if (single) {
    elaboration.budget.spend(Math.max(1, arity / 4), at);
    checkDistinct(single, call, context);
    context.operations.push({ kind: 'call', at, wires: single, gate, modifiers, angles });
    return;
  }
  const operands = call.operands.map((operand) => wiresOf(operand, context, 'qubit'));
  for (const wires of broadcast(operands, call, context)) {
    context.operations.push({ kind: 'call', at, wires, gate, modifiers, angles });
  }
}

/** The usual case, taken quickly: every operand is like `q[3]`, and sound. */
function elementWires({ operands }: Application, { scope }: Context): number[] | undefined {
  const wires = new Array<number>(operands.length);
  for (let index = 0; index < operands.length; index++) {
    const operand = operands[index];
    if (operand?.kind !== 'element') return undefined;
    const register = scope.find(operand.name);
    const wire =
      register?.kind === 'qubit' && !register.isScalar ? register.wires[operand.position] : undefined;
    if (wire === undefined) return undefined;
    wires[index] = wire;
  }
  return wires;
}

export function evaluateAngles(call: Application, { parameters }: Gate, context: Context): readonly Value[] {
  if (call.angles.length !== parameters.length) {
    const names = parameters.length > 0 ? ` (${parameters.slice(0, 10).join(', ')})` : '';
    const takes = `takes ${plural(parameters.length, 'parameter')}${names}`;
    throw new Fault(call.at, `${quote(call.name)} ${takes}, not ${call.angles.length}.`);
  }
  if (parameters.length === 0) return NONE;
  context.elaboration.budget.spend(parameters.length / 4, call.at);
  return call.angles.map((angle) => evaluate(angle, context));
}

export function evaluateModifiers({ modifiers, at }: Application, context: Context): readonly Modifier[] {
  if (modifiers.length === 0) return NONE;
  return modifiers.flatMap(({ kind, argument }): Modifier[] => {
    if (kind === 'pow') return [{ kind, exponent: argument ? evaluate(argument, context) : 1 }];
    const length = argument ? evaluateSize(argument, context) : 1;
    context.elaboration.budget.spend(length, at);
    return Array.from({ length }, () => ({ kind }));
  });
}

/** The wires of each call that a statement makes: one for every position of its registers. */
export function broadcast(operands: readonly Wires[], call: Application, context: Context): number[][] {
  const registers = operands.filter((operand) => !operand.isScalar && !hasUnknownSize(operand));
  const size = registers[0]?.wires.length ?? 1;
  if (!context.isDead && registers.some(({ wires }) => wires.length !== size)) {
    throw new Fault(call.at, `The registers given to ${quote(call.name)} differ in size.`);
  }
  context.elaboration.budget.spend(size * Math.max(1, operands.length / 4), call.at);
  const calls: number[][] = [];
  for (let index = 0; index < size; index++) {
    const chosen = operands.map(({ isScalar, wires }) => wires[isScalar ? 0 : index] ?? ANY_WIRE);
    checkDistinct(chosen, call, context);
    calls.push(chosen);
  }
  return calls;
}

export function checkDistinct(wires: readonly number[], call: Application, context: Context): void {
  if (context.isDead || wires.length < 2 || (wires.length === 2 && wires[0] !== wires[1])) return;
  const seen = new Set<number>();
  for (const [index, wire] of wires.entries()) {
    if (wire !== ANY_WIRE && seen.has(wire)) {
      const operand = call.operands.length === wires.length ? call.operands[index] : undefined;
      throw new Fault(
        (operand ?? call).at,
        `${quote(call.name)} is given the same qubit twice. Its qubits must differ.`,
      );
    }
    seen.add(wire);
  }
}

function calibratedGate(call: Application, context: Context): Gate {
  if (!context.elaboration.calibrations.has(call.name)) throw unknownGate(call, context);
  const [parameters, operands] = [call.angles.map(() => 'angle'), call.operands.map(() => 'qubit')];
  return defineGate({ name: call.name, parameters, operands, body: undefined });
}

function unknownGate({ name, at }: Application, { elaboration }: Context): Fault {
  const written = name.slice(0, 80).toLowerCase();
  const near = [...elaboration.gates.keys(), ...LIBRARY.keys()].find(
    (known) => known.length <= 80 && distance(known.toLowerCase(), written) <= (written.length > 3 ? 1 : 0),
  );
  const advice = near
    ? `Did you mean ${quote(near)}?`
    : 'Define it first, or call a gadget with @gadget("name").';
  return new Fault(at, `There is no gate ${quote(name)}. ${advice}`);
}

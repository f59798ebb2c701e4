import { defineGate, type Gate, isUnitary, type Register } from '../circuit/circuit.js';
import { bind } from '../circuit/inline.js';
import type { Elaborated } from '../elaborate/elaborate.js';
import { checkNesting } from '../limits.js';
import { Fault } from '../qasm-error.js';
import type { Program, Statement, StatementOf } from '../syntax/tree.js';
import { subroutineCircuit } from './subroutine-circuit.js';

export interface Gadget {
  /** If the gadget is not unitary this is never defined, only inlined, and its bits follow its qubits. */
  gate: Gate;
  isUnitary: boolean;
  bits: readonly Register[];
  isProgram: boolean;
  /** The published gadgets that it is or needs, dependencies first. */
  uses: readonly string[];
}

export interface GadgetNames {
  name: string | undefined;
  origin: string;
  uses: readonly string[];
}

/** What a gadget can be called through: a gate, or a subroutine that takes qubits. */
export function isEntry(statement: Statement): statement is StatementOf<'gate' | 'def'> {
  if (statement.kind !== 'def') return statement.kind === 'gate';
  return statement.parameters.some(({ type }) => type.name === 'qubit');
}

/** A source that applies anything is a whole program. Otherwise it is called through one of its definitions. */
export function toGadget(program: Program, elaborated: Elaborated, names: GadgetNames): Gadget {
  const { elaboration, context } = elaborated;
  const { origin, uses } = names;
  const at = program.source.base;
  const entry =
    elaborated.circuit.operations.length === 0 ? entryOf(elaborated, names.name ?? 'gadget') : undefined;
  const own = entry?.kind === 'gate' ? elaboration.gates.get(entry.name) : undefined;
  if (own) {
    return {
      gate: own.standard ? own : { ...own, origin },
      isUnitary: true,
      bits: [],
      isProgram: false,
      uses,
    };
  }

  const name = entry?.name ?? names.name ?? 'gadget';
  const circuit = entry?.kind === 'def' ? subroutineCircuit(entry, context) : elaborated.circuit;
  const qubits = circuit.registers.filter(({ type }) => type === 'qubit').sort(byPhysicalNumber);
  if (qubits.length === 0) {
    const forms = 'define a gate or a subroutine that takes qubits, or declare qubits and act on them';
    throw new Fault(at, `A gadget must ${forms}. This does neither.`);
  }
  const bits = circuit.registers.filter(({ type }) => type !== 'qubit');
  const wires: number[] = [];
  [...qubits, ...bits].flatMap((register) => register.wires).forEach((old, index) => (wires[old] = index));
  const parameters = circuit.inputs.map((input) => input.name);
  const angles = parameters.map((_, index) => ({ kind: 'parameter', index }) as const);
  const body = bind(circuit.operations, { wires, angles, budget: elaboration.budget });
  const gate = { ...defineGate({ name, parameters, operands: qubits.flatMap(elementsOf), body }), origin };
  checkNesting(gate.nesting, at);
  const unitary = body.every(isUnitary);
  return { gate, isUnitary: unitary, bits: unitary ? [] : bits, isProgram: !entry, uses };
}

function entryOf({ elaboration }: Elaborated, name: string): StatementOf<'gate' | 'def'> | undefined {
  const entries = elaboration.definitions.filter(isEntry);
  return entries.find((entry) => plain(entry.name) === plain(name)) ?? entries.at(-1);
}

export function elementsOf({ name, wires, isScalar }: Omit<Register, 'type'>): string[] {
  return isScalar ? [name] : wires.map((_, index) => `${name}[${index}]`);
}

/** `bell-pair`, `bell_pair` and `BellPair` are one name. */
function plain(name: string): string {
  return name.toLowerCase().replace(/[-_. ]/g, '');
}

function byPhysicalNumber(a: Register, b: Register): number {
  const rank = ({ name }: Register): number => (name.startsWith('$') ? Number(name.slice(1)) : -1);
  return rank(a) - rank(b);
}

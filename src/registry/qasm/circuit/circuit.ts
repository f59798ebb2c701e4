import type { Value } from './value.js';

/** Qubits and bits are numbered together, as wires. This one stands for a wire chosen at run time. */
export const ANY_WIRE = -1;

export interface Register {
  name: string;
  /** `qubit`, `bit`, or the type of a variable, which has one wire. */
  type: string;
  wires: readonly number[];
  /** Declared without a size, and so used without an index. */
  isScalar: boolean;
}

export interface Gate {
  name: string;
  parameters: readonly string[];
  operands: readonly string[];
  /** On wires 0, 1, and so on. `U`, `gphase` and opaque gates have none. */
  body: readonly Operation[] | undefined;
  /** For a library gate, the name that it shares with its synonyms: `p` for `u1`. */
  standard: string | undefined;
  /** The gadget that it is the entry to, if any. */
  origin?: string;
  /** How many definitions deep it goes. */
  nesting: number;
  /** How many library gates it comes to when inlined, taking each loop once. */
  size: number;
  /** True when its parameters can change which gates it applies, through `pow`. */
  hasVariableShape: boolean;
}

/** One control each: `ctrl(2)` is two. */
export type Modifier = { kind: 'inv' | 'ctrl' | 'negctrl' } | { kind: 'pow'; exponent: Value };

interface Located {
  at: number;
  wires: readonly number[];
}

/** Its wires are the controls, then the gate's operands. */
export interface Call extends Located {
  kind: 'call';
  gate: Gate;
  modifiers: readonly Modifier[];
  angles: readonly Value[];
}

/** The wires of a branch, a loop or an assignment are the classical ones that it reads or writes itself. */
export type Operation =
  | Call
  | (Located &
      (
        | { kind: 'measure' | 'reset' | 'barrier' | 'delay' }
        | { kind: 'assign'; target: Value; value: Value }
        | {
            kind: 'if' | 'while';
            condition: Value;
            body: readonly Operation[];
            otherwise: readonly Operation[];
          }
        | { kind: 'repeat'; times: number; body: readonly Operation[] }
        /** Something whose effect is only known at run time, such as "a loop's length". */
        | { kind: 'unknown'; what: string }
      ));

/** A program with its names resolved, its markers bound, and its loops and subroutines unrolled. */
export interface Circuit {
  registers: readonly Register[];
  inputs: readonly { name: string; type: string }[];
  operations: readonly Operation[];
}

export function qubitsOf({ registers }: Pick<Circuit, 'registers'>): number[] {
  return registers.filter(({ type }) => type === 'qubit').flatMap(({ wires }) => wires);
}

export function isUnitary(operation: Operation): boolean {
  return operation.kind === 'call' || (operation.kind === 'repeat' && operation.body.every(isUnitary));
}

/** Every operation, with those inside branches and loops but not those inside gates. */
export function* flatten(operations: readonly Operation[]): Generator<Operation> {
  for (const operation of operations) {
    yield operation;
    if ('body' in operation) yield* flatten(operation.body);
    if ('otherwise' in operation) yield* flatten(operation.otherwise);
  }
}

export function defineGate(shape: Pick<Gate, 'name' | 'parameters' | 'operands' | 'body'>): Gate {
  const gate = { ...shape, standard: undefined, nesting: 1, size: 0, hasVariableShape: false };
  for (const inner of flatten(shape.body ?? [])) {
    if (inner.kind !== 'call') continue;
    gate.nesting = Math.max(gate.nesting, inner.gate.nesting + 1);
    gate.size += inner.gate.standard ? 1 : inner.gate.size;
    gate.hasVariableShape ||=
      inner.gate.hasVariableShape ||
      inner.modifiers.some((modifier) => modifier.kind === 'pow' && typeof modifier.exponent !== 'number');
  }
  return gate;
}

import type { Gate, Operation, Register } from '../circuit/circuit.js';
import type { Value } from '../circuit/value.js';
import { type Budget, LIMITS, tooLarge } from '../limits.js';
import type { Sources } from '../sources.js';
import type { Marker, Statement } from '../syntax/tree.js';
import type { Scope } from './scope.js';

export type Flow = 'next' | 'break' | 'continue' | 'return' | 'end';

/** What is gathered while one program is elaborated. */
export class Elaboration {
  readonly registers: Register[] = [];
  readonly inputs: { name: string; type: string }[] = [];
  readonly gates = new Map<string, Gate>();
  /** Of gates and subroutines, in order. */
  readonly definitions: Statement[] = [];
  /** Gates that only a `defcal` defines. */
  readonly calibrations = new Set<string>();
  readonly physicalQubits = new Map<string, Register>();
  /** Names that the text declares, in any scope and at the top, and library gates that it calls. */
  readonly names = new Set<string>();
  readonly globalNames = new Set<string>();
  readonly libraryGates = new Set<Gate>();
  readonly checked = new Set<Statement>();
  /** The first statement that the circuit does not record, and that writing it out anew would lose. */
  unrecorded: Statement | undefined;
  /** Tallies by which a loop sees whether a turn changed anything, or may have been cut short. */
  assignments = 0;
  uncertainJumps = 0;
  wireCount = 0;

  /** The two functions are handed in, as statements, expressions and markers all contain one another. */
  constructor(
    readonly sources: Sources,
    readonly budget: Budget,
    readonly execute: (statements: readonly Statement[], context: Context) => Flow,
    readonly bindMarker: (marker: Marker, context: Context) => Flow,
  ) {}

  allocate(name: string, type: string, size: number | undefined, at: number): Register {
    const [first, length] = [this.wireCount, size ?? 1];
    this.wireCount += length;
    if (this.wireCount > LIMITS.wires) {
      throw tooLarge(at, 'Too many qubits and bits', LIMITS.wires, 'Use smaller registers.');
    }
    const wires = Array.from({ length }, (_, index) => first + index);
    const register = { name, type, wires, isScalar: size === undefined };
    this.registers.push(register);
    return register;
  }
}

/** Where a statement runs. */
export interface Context {
  elaboration: Elaboration;
  scope: Scope;
  operations: Operation[];
  within: 'program' | 'gate' | 'subroutine';
  /** How many blocks and calls, and how many run-time conditions, surround it. */
  depth: number;
  conditions: number;
  isInLoop: boolean;
  /** Code that does not run is still checked, and its markers replaced, but its indices may be anything. */
  isDead: boolean;
  /** True while the old body of a region runs, only to show which qubits it uses. */
  isDiscarded: boolean;
  result: { value?: Value };
}

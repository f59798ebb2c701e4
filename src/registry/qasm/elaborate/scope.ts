import type { Value } from '../circuit/value.js';
import { Fault, quote } from '../qasm-error.js';
import type { StatementOf } from '../syntax/tree.js';

/** Qubits or bits: a register, an alias, or what an operand selects. */
export interface Wires {
  kind: 'qubit' | 'bit';
  wires: readonly number[];
  isScalar: boolean;
}

export interface Variable {
  kind: 'variable';
  type: string;
  /** The type of an array's items. */
  item: string | undefined;
  width: number | undefined;
  value: Value;
  isConstant: boolean;
  /** How many run-time conditions surround its declaration. An assignment under more makes it unknown. */
  conditions: number;
  /** Given once it holds something measured, so that depth follows it. */
  wire?: number;
  wasRead?: boolean;
}

export interface Subroutine {
  kind: 'subroutine';
  /** An `extern` has none. */
  definition: StatementOf<'def'> | undefined;
  scope: Scope;
}

export type Meaning = Wires | Variable | Subroutine;

export class Scope {
  readonly #names = new Map<string, Meaning>();

  /** A gate's body is sealed: of what is outside, it sees only constants and subroutines. */
  constructor(
    readonly outer?: Scope,
    private readonly isSealed = false,
  ) {}

  declare(name: string, meaning: Meaning, at: number): void {
    if (this.#names.has(name))
      throw new Fault(at, `${quote(name)} is already declared. Rename one of the two.`);
    this.#names.set(name, meaning);
  }

  find(name: string): Meaning | undefined {
    const own = this.#names.get(name);
    if (own) return own;
    const found = this.outer?.find(name);
    const isShared = found?.kind === 'subroutine' || (found?.kind === 'variable' && found.isConstant);
    return this.isSealed && !isShared ? undefined : found;
  }

  /** Innermost first. */
  *entries(): Generator<[string, Meaning]> {
    yield* this.#names;
    if (this.outer && !this.isSealed) yield* this.outer.entries();
  }
}

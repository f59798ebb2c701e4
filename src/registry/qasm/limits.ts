import { Fault } from './qasm-error.js';

export const LIMITS = {
  /** Of a source with its gadgets and overrides, and of the output. It is what fits a thread's heap. */
  characters: 16_000_000,
  /** Of expressions, blocks, gate definitions, subroutine calls and gadgets. */
  nesting: 256,
  /** Qubits and bits together. */
  wires: 1_000_000,
  /** Besides one for every four characters of input, which is what a plain gate call takes. */
  steps: 2_000_000,
  warnings: 50,
} as const;

export function tooLarge(at: number, what: string, limit: number, advice: string): Fault {
  const message = `${what}: the limit is ${limit.toLocaleString('en-US')}. ${advice}`;
  return new Fault(at, message, 'qasm_too_large');
}

export function checkNesting(depth: number, at: number): void {
  if (depth > LIMITS.nesting) throw tooLarge(at, 'Too many levels of nesting', LIMITS.nesting, 'Flatten it.');
}

/** Bounds the work of one pass. Whatever can repeat spends from it. */
export class Budget {
  #spent = 0;

  constructor(private readonly input: { readonly length: number }) {}

  spend(steps: number, at: number): void {
    this.#spent += steps;
    this.expect(0, at);
  }

  /** Refuses work that is known to be too much before it is begun. */
  expect(steps: number, at: number): void {
    const limit = LIMITS.steps + Math.floor(this.input.length / 4);
    if (this.#spent + steps <= limit) return;
    throw tooLarge(
      at,
      'This takes too many steps to expand',
      limit,
      'Use smaller loops, registers or nests.',
    );
  }
}

import { RegistryError } from '../registry-error.js';

export type FaultCode = 'qasm_syntax' | 'qasm_invalid' | 'unknown_gadget' | 'qasm_too_large';

export interface Place {
  line: number;
  column: number;
  /** Such as `gadget bell-pair@1.0.0`. The main source has none. */
  source?: string;
}

/** A fault at an offset. `Sources.explain` turns it into a `QasmError`, so no other code tracks lines. */
export class Fault extends Error {
  constructor(
    readonly at: number,
    message: string,
    readonly code: FaultCode = 'qasm_invalid',
  ) {
    super(message);
  }
}

export class QasmError extends RegistryError {
  constructor(code: FaultCode, problem: string, place: Place) {
    super(code === 'qasm_too_large' ? 413 : 422, code, placed(place, problem), { ...place });
  }
}

export function placed({ line, column, source }: Place, text: string): string {
  return `Line ${line}, column ${column}${source ? ` of ${source}` : ''}: ${text}`;
}

/** A user's text for a message: quoted, on one line and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

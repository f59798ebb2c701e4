import { BUILT_INS } from '../../src/registry/built-ins.js';
import { compile } from '../../src/registry/qasm/compile.js';
import type { CompileInput } from '../../src/registry/qasm/contract.js';

type Options = Partial<Pick<CompileInput, 'overrides' | 'mode'>> & { gadgets?: Record<string, string> };

/** Compiles against the built-ins and any further gadgets, all at 1.0.0. */
export function compiled(qasm: string, { gadgets = {}, overrides = [], mode = 'baseline' }: Options = {}) {
  const all = [...BUILT_INS, ...Object.entries(gadgets).map(([name, source]) => ({ name, qasm: source }))];
  return compile({ qasm, overrides, mode, gadgets: all.map((gadget) => ({ ...gadget, version: '1.0.0' })) });
}

export function refusal(qasm: string, options?: Options) {
  try {
    compiled(qasm, options);
  } catch (error) {
    return { status: error.status, ...error.toJSON().error };
  }
  throw new Error('The program compiled.');
}

import type { Circuit } from './circuit/circuit.js';
import { optimize } from './circuit/optimize.js';
import type { Compiled, CompileInput } from './contract.js';
import { type Linked, Linker } from './link/linker.js';
import { measure } from './metrics/measure.js';
import { Unwritable } from './output/print-value.js';
import { rewrite, writeProgram } from './output/write-program.js';
import { Sources } from './sources.js';
import { parseProgram } from './syntax/parse-program.js';

interface Output {
  qasm: string;
  circuit: Circuit;
}

/** Replaces a program's markers with calls of their gadgets, and measures the result. */
export function compile(input: CompileInput): Compiled {
  const sources = new Sources();
  return sources.explain(() => {
    const linked = new Linker(sources, input.gadgets).link(
      parseProgram(sources.add(input.qasm)),
      input.overrides,
    );
    const optimized = input.mode === 'optimize' ? writeOptimized(linked, sources) : undefined;
    const { qasm, circuit } = optimized ?? { qasm: writeProgram(linked, sources), circuit: linked.circuit };
    return {
      qasm,
      metrics: measure(circuit, sources),
      warnings: sources.warnings,
      gadgetsUsed: [...linked.uses],
    };
  });
}

function writeOptimized(linked: Linked, sources: Sources): Output | undefined {
  const operations = optimize(linked.circuit.operations, sources);
  if (!operations) return undefined;
  const circuit = { ...linked.circuit, operations };
  try {
    return { qasm: rewrite(linked, circuit, sources), circuit };
  } catch (error) {
    if (!(error instanceof Unwritable)) throw error;
    sources.warn(error.at, `The program is not optimised, because it has ${error.what}.`);
    return undefined;
  }
}

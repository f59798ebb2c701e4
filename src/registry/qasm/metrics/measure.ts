import { type Circuit, qubitsOf } from '../circuit/circuit.js';
import type { Metrics } from '../contract.js';
import { Budget, LIMITS } from '../limits.js';
import { placed } from '../qasm-error.js';
import type { Sources } from '../sources.js';
import { countGates, type Note } from './count-gates.js';
import { measureDepth } from './measure-depth.js';

export function measure(circuit: Circuit, sources: Sources): Metrics {
  const notes = new Map<string, string>();
  const note: Note = (at, text) => {
    if (!notes.has(text) && notes.size < LIMITS.warnings) notes.set(text, placed(sources.locate(at), text));
  };
  const exact = (count: number): number | null => {
    if (count > Number.MAX_SAFE_INTEGER) notes.set('', 'A count is 2^53 or more, too large to give exactly.');
    return Number.isSafeInteger(count) ? count : null;
  };
  const counts = countGates(circuit.operations, new Budget(sources), note);
  const depth = measureDepth(circuit.operations, new Budget(sources), note);
  return {
    qubits: qubitsOf(circuit).length,
    gate_count: exact(counts.gates),
    cnot_count: exact(counts.cnots),
    t_count: exact(counts.ts),
    other_rotations: exact(counts.rotations),
    depth: exact(depth),
    notes: [...notes.values()],
  };
}

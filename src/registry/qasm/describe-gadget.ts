import type { Circuit, Operation, Register } from './circuit/circuit.js';
import type { GadgetDescription, GadgetInput } from './contract.js';
import type { Gadget } from './link/gadget.js';
import { Linker } from './link/linker.js';
import { measure } from './metrics/measure.js';
import { writeCircuit } from './output/write-circuit.js';
import { Sources } from './sources.js';
import { parseProgram } from './syntax/parse-program.js';

/** Checks a source that is about to be published, and says how it is called and what a call costs. */
export function describeGadget({ qasm, name, gadgets }: GadgetInput): GadgetDescription {
  const sources = new Sources();
  return sources.explain(() => {
    const program = parseProgram(sources.add(qasm));
    const gadget = new Linker(sources, gadgets).read(program, name, name ?? 'a gadget');
    const { gate, bits, isProgram } = gadget;
    const circuit = oneCall(
      gadget,
      program.statements.findLast((statement) => 'name' in statement && statement.name === gate.name)?.at ??
        0,
    );
    // What cannot be written into a program is refused now, not at its first use.
    writeCircuit(circuit, 3, sources);
    return {
      operands: [...gate.operands],
      parameters: [...gate.parameters],
      classicalBits: bits.reduce((count, { wires }) => count + wires.length, 0),
      entryGate: isProgram ? undefined : gate.name,
      metrics: measure(circuit, sources),
      warnings: sources.warnings,
    };
  });
}

function oneCall({ gate, bits, isProgram, isUnitary }: Gadget, at: number): Circuit {
  const wires = gate.operands.map((_, index) => index);
  const qubits: Register = { name: 'q', type: 'qubit', wires, isScalar: false };
  const angles = gate.parameters.map((_, index) => ({ kind: 'parameter', index }) as const);
  const call: Operation = { kind: 'call', at, wires, gate, modifiers: [], angles };
  return {
    registers: [qubits, ...bits],
    inputs: gate.parameters.map((name) => ({ name, type: 'float' })),
    operations: isProgram || !isUnitary ? (gate.body ?? []) : [call],
  };
}

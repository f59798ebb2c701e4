import type { Circuit } from '../circuit/circuit.js';
import { INCLUDES } from '../circuit/library-source.js';
import { Budget } from '../limits.js';
import type { Sources } from '../sources.js';
import type { Version } from '../syntax/tree.js';
import { nameRegisters } from './name-registers.js';
import { NeedsVersion3 } from './print-value.js';
import { Printer } from './printer.js';

/** Writes a whole program anew, in the version asked for if it can be, and otherwise in version 3. */
export function writeCircuit(circuit: Circuit, version: Version, sources: Sources): string {
  try {
    return write(circuit, new Printer(version, new Budget(sources)));
  } catch (error) {
    if (!(error instanceof NeedsVersion3)) throw error;
    const qasm = write(circuit, new Printer(3, new Budget(sources)));
    sources.warn(error.at, `OpenQASM 2 cannot express ${error.message}, so the output is OpenQASM 3.`);
    return qasm;
  }
}

function write({ registers, inputs, operations }: Circuit, printer: Printer): string {
  const { version } = printer;
  if (version === 2 && inputs.length > 0) throw new NeedsVersion3(0, 'an input');
  const parameters = inputs.map(({ name }) => printer.names.fresh(name));
  const named = nameRegisters(registers, printer);
  const lines = printer.print(operations, { ...named, parameters });
  const sections = [
    `OPENQASM ${version}.0;\ninclude "${INCLUDES[version].file}";`,
    ...printer.definitions,
    [
      ...inputs.map(({ type }, index) => `input ${type} ${parameters[index] ?? ''};`),
      ...named.declarations,
    ].join('\n'),
    lines.join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

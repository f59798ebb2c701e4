import type { Circuit } from '../circuit/circuit.js';
import type { Linked } from '../link/linker.js';
import { Fault, quote } from '../qasm-error.js';
import type { Sources } from '../sources.js';
import { editSource } from './edit-source.js';
import { NeedsVersion3, Unwritable } from './print-value.js';
import { writeCircuit } from './write-circuit.js';

/** Edits the program's text where that gives valid OpenQASM, and otherwise writes it anew. */
export function writeProgram(linked: Linked, sources: Sources): string {
  const edited = tryEditing(linked, sources);
  if (edited?.clashes.length === 0) return edited.qasm;
  const clash = edited?.clashes[0];
  const why =
    clash === undefined
      ? 'The program mixes OpenQASM 2 and 3'
      : `${quote(clash)} is also the name of a library gate`;
  try {
    const qasm = rewrite(linked, linked.circuit, sources);
    sources.warn(undefined, `${why}, so the output is written anew, without your comments.`);
    return qasm;
  } catch (error) {
    if (!(error instanceof Unwritable)) throw error;
    if (!edited)
      throw new Fault(
        error.at,
        `${why}, and ${error.what} cannot be converted. Write all of it in OpenQASM 3.`,
      );
    sources.warn(undefined, `${why}, which other tools may refuse. Rename it.`);
    return edited.qasm;
  }
}

/** Writes a circuit in place of the program, unless that would lose something. */
export function rewrite({ program, elaboration }: Linked, circuit: Circuit, sources: Sources): string {
  const { unrecorded } = elaboration;
  if (unrecorded)
    throw new Unwritable(unrecorded.at, 'an annotation, pragma, box, calibration, extern or output');
  return writeCircuit(circuit, program.version, sources);
}

function tryEditing(linked: Linked, sources: Sources): ReturnType<typeof editSource> | undefined {
  const { version } = linked.program;
  const pasted = [...linked.replacements.values()].flatMap(({ by }) => ('statements' in by ? [by] : []));
  const isMixed = [linked.program, ...pasted].some(
    (part) => part.version !== version || (version === 2 && part.usesVersion3),
  );
  if (isMixed || (version === 2 && hasLooseVersion2(linked))) return undefined;
  try {
    return editSource(linked, sources);
  } catch (error) {
    if (error instanceof NeedsVersion3) return undefined;
    throw error;
  }
}

/** Version 2 has no `gphase` and no physical qubits, and its names start with a small letter. */
function hasLooseVersion2({ elaboration }: Linked): boolean {
  if (elaboration.physicalQubits.size > 0) return true;
  if ([...elaboration.libraryGates].some(({ name }) => name === 'gphase')) return true;
  return [...elaboration.names].some((name) => !/^[a-z]\w*$/.test(name));
}

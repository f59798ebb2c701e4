import { Fault } from '../qasm-error.js';
import type { Source } from '../sources.js';
import { parseStatements, skimStatements } from './parse-statement.js';
import { Scanner } from './scanner.js';
import type { Program, Statement, Version } from './tree.js';

/** Checks syntax only: names and qubits are checked when the program is elaborated. */
export function parseProgram(source: Source, usual: Version = 3): Program {
  return parse(source, usual, parseStatements);
}

/** Enough of a program to find its markers in, at a fraction of the cost. */
export function skimProgram(source: Source): Program {
  try {
    return parse(source, 3, skimStatements);
  } catch {
    // The first fault may be in a statement that was skipped.
    return parseProgram(source);
  }
}

function parse(source: Source, usual: Version, readStatements: typeof parseStatements): Program {
  const version = versionOf(source) ?? usual;
  const scanner = new Scanner(source, version);
  const header: Statement[] = [];
  const { at } = scanner;
  if (scanner.take('OPENQASM')) {
    if (!/^[23](\.\d+)?$/.test(scanner.text)) throw scanner.unexpected('version 2.0 or 3.0');
    scanner.next();
    scanner.expect(';');
    header.push({ kind: 'version', at, end: scanner.passed });
  }
  const statements = header.concat(readStatements(scanner));
  if (scanner.isKind('region-end')) {
    throw new Fault(scanner.at, 'No "// @gadget label" opens the region that ends here.', 'qasm_syntax');
  }
  if (!scanner.isKind('end')) throw scanner.unexpected('a statement');
  return { source, version, usesVersion3: scanner.usesVersion3, statements };
}

/** The version must be known first, as it decides which words are reserved and what `^` and `1/2` mean. */
function versionOf(source: Source): Version | undefined {
  const scanner = new Scanner(source, 3);
  if (scanner.take('OPENQASM')) return scanner.text.startsWith('2') ? 2 : 3;
  if (/^[ \t]*(?:qubit|bit|input|include[ \t]*"stdgates)\b/m.test(source.text)) return 3;
  return /^[ \t]*(?:qreg|opaque|include[ \t]*"qelib1)\b/m.test(source.text) ? 2 : undefined;
}

import { INCLUDES } from '../circuit/library-source.js';
import { Budget } from '../limits.js';
import type { GadgetCall } from '../link/call-gadget.js';
import type { Linked, Replacement } from '../link/linker.js';
import type { Sources } from '../sources.js';
import type { Marker, Span, Statement } from '../syntax/tree.js';
import { nameRegisters } from './name-registers.js';
import { grouped, NeedsVersion3 } from './print-value.js';
import { application, asComment, Printer } from './printer.js';

export interface Edited {
  qasm: string;
  /** Names of the program's own that the library has too. With any, the text is not valid. */
  clashes: string[];
}

/** The program's own text, with its markers replaced and what they need put below its header. */
export function editSource(linked: Linked, sources: Sources): Edited {
  const { program, elaboration, replacements } = linked;
  const { version, source, statements } = program;
  const { file, gates: included } = INCLUDES[version];
  const libraryNames = [...elaboration.libraryGates].map(({ name }) => name);
  const printer = new Printer(version, new Budget(sources), [...elaboration.names, ...libraryNames]);
  const lacking = [...elaboration.libraryGates].filter(({ name }) => !included.has(name));
  printer.defineUnrenamed(lacking, source.base);
  for (const gate of elaboration.libraryGates) if (included.has(gate.name)) printer.nameOf(gate, source.base);

  const headLength = statements.findIndex(({ kind }) => kind !== 'version' && kind !== 'include');
  const head = headLength < 0 ? statements : statements.slice(0, headLength);
  const include = head.find((statement) => statement.kind === 'include' && statement.file === file);
  const bitDeclarations: string[] = [];

  /** The text of a span, given the statements in it. */
  function render(span: Span, inside: readonly Statement[]): string {
    const pieces: string[] = [];
    let done = span.at;
    const replace = ({ at, end }: Span, text: string): void => {
      pieces.push(sources.slice(done, at), text);
      done = end;
    };
    const visit = (statement: Statement): void => {
      const replacement = statement.kind === 'marker' ? replacements.get(statement) : undefined;
      if (statement.kind === 'marker' && replacement)
        replace(statement, replacementText(statement, replacement));
      else if (statement.kind === 'include' || statement.kind === 'version') {
        if (statement !== include && statement !== (head[0]?.kind === 'version' ? head[0] : undefined))
          replace(statement, '');
      } else if ('body' in statement) statement.body?.forEach(visit);
      if (statement.kind === 'if') statement.otherwise.forEach(visit);
    };
    inside.forEach(visit);
    return pieces.join('') + sources.slice(done, span.end);
  }

  function replacementText(marker: Marker, { kept, by }: Replacement): string {
    const lines = [...kept.map((statement) => render(statement, [statement]))];
    if ('gadget' in by) for (const line of callLines(marker, by)) lines.push(line);
    else
      lines.push(
        render({ at: by.source.base, end: by.source.base + by.source.text.length }, by.statements).trim(),
      );
    const isOneCall = 'gadget' in by && by.gadget.isUnitary && kept.length === 0;
    if (isOneCall) return lines.join('');
    if (marker.isBare && version === 2) throw new NeedsVersion3(marker.at, 'this branch');
    const before = sources.slice(marker.at - Math.min(80, sources.locate(marker.at).column - 1), marker.at);
    const newline = `\n${/^[ \t]*/.exec(before)?.[0] ?? ''}`;
    const text = lines.join(newline);
    printer.count(newline.length * lines.length, marker.at);
    if (marker.isBare) return `{${newline}${text}${newline}}`;
    // What follows on the marker's line must not end up in a comment or an annotation.
    return /\/\/|[@#]|pragma/.test(text.slice(text.lastIndexOf('\n') + 1)) ? text + newline : text;
  }

  function callLines(marker: Marker, { gadget, operands, bits, isInSubroutine }: GadgetCall): string[] {
    const { gate } = gadget;
    const angles = marker.angles.map(({ at, end }) => sources.slice(at, end));
    printer.count(operands.join(', ').length, marker.at);
    if (gadget.isUnitary) {
      const isJoined =
        marker.modifiers.length > 0 &&
        !/@\s*$/.test(sources.slice(Math.max(source.base, marker.at - 80), marker.at));
      return [`${isJoined ? '@ ' : ''}${application(printer.nameOf(gate, marker.at), angles, operands)};`];
    }
    const named = nameRegisters(bits, printer, operands);
    if (!isInSubroutine) for (const declaration of named.declarations) bitDeclarations.push(declaration);
    const body = printer.print(gate.body ?? [], { ...named, parameters: angles.map(grouped) });
    return [asComment(gate.origin ?? gate.name), ...(isInSubroutine ? named.declarations : []), ...body];
  }

  const split = endOfHead(head, linked);
  const top = render({ at: source.base, end: split }, head);
  const rest = render({ at: split, end: source.base + source.text.length }, statements.slice(head.length));
  const header = head[0]?.kind === 'version' ? '' : `OPENQASM ${version}.0;\n`;
  const addedInclude = printer.usesInclude && !include ? `include "${file}";\n` : '';
  const added = [...printer.definitions, bitDeclarations.join('\n')].filter(Boolean);
  const prelude = addedInclude + added.map((section) => `\n${section}\n`).join('');
  const gap = added.length > 0 && !rest.startsWith('\n') ? '\n' : '';
  const isTaken = (name: string): boolean =>
    libraryNames.includes(name) || (included.has(name) && (printer.usesInclude || include !== undefined));
  return {
    qasm: header + top + (prelude && top && !top.endsWith('\n') ? '\n' : '') + prelude + gap + rest,
    clashes: [...elaboration.globalNames].filter(isTaken),
  };
}

/** After the header and the includes, and after the rest of their line if it is blank or a plain comment. */
function endOfHead(head: readonly Statement[], { program: { source } }: Linked): number {
  const end = head.at(-1)?.end;
  if (end === undefined) return source.base;
  const restOfLine = /[ \t]*(?:\/\/[^@\n]*)?\n/y;
  restOfLine.lastIndex = end - source.base;
  return end + (restOfLine.exec(source.text)?.[0].length ?? 0);
}

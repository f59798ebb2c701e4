import {
  findNodeAtLocation,
  parse,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { StartupError } from '../base/errors.js';
import { exceededJsonLimit } from '../base/json-limits.js';
import { isJsonObject, type JsonObject } from '../base/json.js';
import type { KeyPath } from './key-paths.js';

export interface ConfigDocument {
  values: JsonObject;
  warnings: string[];
  /** `file:line` of a key, or of its nearest parent that the file has. */
  locate: (path: KeyPath) => string;
}

const SYNTAX = { allowTrailingComma: true, allowEmptyContent: true };

const SYNTAX_HINTS: Partial<Record<string, string>> = {
  InvalidSymbol: 'expected a value or a key in straight double quotes',
  InvalidEscapeCharacter: 'invalid escape; write a backslash as \\\\',
  UnexpectedEndOfString: 'expected a closing quote',
  PropertyNameExpected: 'expected a key in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected the end of the file',
};

/** Reads JSON with comments and trailing commas. `file` is what the messages call it. */
export function parseDocument(file: string, text: string): ConfigDocument {
  const linesTo = (offset: number): string[] => text.slice(0, offset).split('\n');

  const excess = exceededJsonLimit(text);
  if (excess) throw new StartupError(`${file} ${excess}.`);
  const errors: ParseError[] = [];
  const values: unknown = parse(text, errors, SYNTAX) ?? {};
  if (errors[0]) {
    const lines = linesTo(errors[0].offset);
    const code = printParseErrorCode(errors[0].error);
    const column = (lines.at(-1)?.length ?? 0) + 1;
    throw new StartupError(
      `${file}:${lines.length}:${column}: not valid JSON: ${SYNTAX_HINTS[code] ?? code}.`,
    );
  }
  if (!isJsonObject(values)) throw new StartupError(`${file}:1: expected an object in { }.`);

  const tree = parseTree(text, [], SYNTAX);
  const locate = (path: KeyPath): string => {
    const node =
      tree &&
      findNodeAtLocation(
        tree,
        path.filter((key) => typeof key !== 'symbol'),
      );
    if (node) return `${file}:${linesTo(node.offset).length}`;
    return path.length === 0 ? file : locate(path.slice(0, -1));
  };
  const warnings = repeatedKeys(tree).map(
    (key) =>
      `${file}:${linesTo(key.offset).length}: the key "${String(key.value)}" is repeated. Only its last value counts.`,
  );
  return { values, warnings, locate };
}

/** Pasting a server's snippet beside an existing one is the usual way to get these. */
function repeatedKeys(node: Node | undefined): Node[] {
  const children = node?.children ?? [];
  const keys = node?.type === 'object' ? children.flatMap((property) => property.children?.[0] ?? []) : [];
  const repeated = keys.filter((key, at) => keys.findIndex(({ value }) => value === key.value) < at);
  return [...repeated, ...children.flatMap(repeatedKeys)];
}

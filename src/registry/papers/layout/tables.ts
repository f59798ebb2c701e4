import type { Line } from './lines.js';
import type { Span } from './pdf-text.js';

export const LIST_MARK = /^([•◦▪∙*–-]|\[\d+\]|\(?(\d{1,2}|[a-z])[.)])(?= |$)/;
/** In font sizes. Rules and padding set rows further apart than lines. */
const ROW_GAP = 2.8;
const MAX_COLUMNS = 40;
/** Aligned equations and their tall brackets also leave common gaps. */
const FORMULA_PIECE = /^[()[\]{}∑∏∫√ ]+$|=/;

type Column = Pick<Span, 'left' | 'right'>;

/** The table that begins at this line, if one does: lines whose cells leave common gaps. */
export function tableAt(lines: Line[], start: number): { markdown: string; length: number } | undefined {
  const rows: Line[] = [];
  let columns: Column[] = [];
  for (let at = start, line = lines[at]; line; line = lines[++at]) {
    const above = rows.at(-1);
    if (above && (line.y - above.y > ROW_GAP * line.size || line.size > 1.3 * above.size)) break;
    // A line of one cell belongs to the table only between two of its rows.
    if (!isRow(line) && !(above && isRow(lines[at + 1]) && line.cells.length === 1)) break;
    const widened = merge([...columns, ...line.cells]);
    if (
      widened.length < Math.max(2, columns.length - 1, line.cells.length - 1) ||
      widened.length > MAX_COLUMNS
    )
      break;
    if (!isRow(line) && widened.length < columns.length) break;
    columns = widened;
    rows.push(line);
  }
  if (rows.filter(isRow).length < (columns.length > 2 ? 2 : 3)) return undefined;
  // Loosely set prose has wide gaps too, but they do not line up.
  const filled = rows.reduce((sum, { cells }) => sum + cells.length, 0);
  if (filled < 0.6 * rows.length * columns.length) return undefined;

  const mathematical = rows.flatMap(({ cells }) => cells).filter(({ text }) => FORMULA_PIECE.test(text));
  if (mathematical.length > 0.25 * filled) return undefined;

  const [head = [], ...body] = rows.map(({ cells }) => columns.map((column) => textIn(column, cells)));
  const markdown = [head, head.map(() => '---'), ...body].map((row) => `| ${row.join(' | ')} |`).join('\n');
  return { markdown, length: rows.length };
}

function isRow(line: Line | undefined): boolean {
  if (!line || line.cells.length < 2) return false;
  const [first, second] = line.cells.map(({ text }) => text);
  const isListItem = LIST_MARK.exec(first ?? '')?.[0] === first;
  const isNumberedFormula = /^\([\d.]+\)$/.test(second ?? '');
  return line.cells.length > 2 || !(isListItem || isNumberedFormula);
}

function merge(spans: Column[]): Column[] {
  const columns: Column[] = [];
  for (const { left, right } of spans.toSorted((a, b) => a.left - b.left)) {
    const last = columns.at(-1);
    if (last && left <= last.right) last.right = Math.max(last.right, right);
    else columns.push({ left, right });
  }
  return columns;
}

function textIn(column: Column, cells: Span[]): string {
  return cells
    .filter(({ left }) => left >= column.left && left <= column.right)
    .map(({ text }) => text.replaceAll('|', '\\|'))
    .join(' ');
}

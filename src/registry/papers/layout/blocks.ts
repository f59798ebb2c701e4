import { headingAt, type BodyStyle, type HeadingContext } from './headings.js';
import type { Line } from './lines.js';
import { LIST_MARK, tableAt } from './tables.js';

export type Block =
  | { kind: 'heading'; level: number; lines: Line[] }
  | { kind: 'paragraph'; lines: Line[] }
  | { kind: 'code'; lines: Line[] }
  | { kind: 'table'; markdown: string };

/** Divides one flow's lines into headings, tables, code and paragraphs. */
export function blocksOf(lines: Line[], context: HeadingContext): Block[] {
  const blocks: Block[] = [];
  for (let at = 0, line = lines[0]; line; line = lines[at]) {
    const heading = headingAt(lines, at, context);
    const table = heading || line.isMono ? undefined : tableAt(lines, at);
    const last = blocks.at(-1);
    if (heading) {
      blocks.push({ kind: 'heading', level: heading.level, lines: lines.slice(at, at + heading.length) });
    } else if (table) {
      blocks.push({ kind: 'table', markdown: table.markdown });
    } else if (last?.kind === 'code' && line.isMono) {
      last.lines.push(line);
    } else if (last?.kind === 'paragraph' && continues(last.lines, [line, lines[at + 1]], context.body)) {
      last.lines.push(line);
    } else {
      blocks.push({ kind: line.isMono ? 'code' : 'paragraph', lines: [line] });
    }
    at += heading?.length ?? table?.length ?? 1;
  }
  return blocks;
}

function continues(paragraph: Line[], [line, below]: [Line, Line | undefined], body: BodyStyle): boolean {
  const above = paragraph.at(-1);
  if (!above || (line.isMono && below?.isMono)) return false;
  const { size } = line;
  if (line.y - above.y > 1.25 * body.leading * Math.max(size, above.size)) return false;
  if (Math.abs(size - above.size) > 0.15 * size) return false;

  const endsSentence = /[.!?:]["”)]?$/.test(above.text);
  if (LIST_MARK.test(line.text) && (endsSentence || /^[•◦▪]/.test(line.text))) return false;
  const isHanging = paragraph.length === 1 && LIST_MARK.test(above.text);
  const isIndented = line.left - above.left > 0.7 * size && !isHanging;
  const endsShort = line.right - above.right > 5 * size;
  return !(endsSentence && (isIndented || endsShort));
}

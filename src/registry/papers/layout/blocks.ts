import { headingAt, type BodyStyle, type HeadingContext } from './headings.js';
import type { Line } from './lines.js';
import { LIST_MARK, tableAt } from './tables.js';

export type Block =
  | { kind: 'heading'; level: number; lines: Line[] }
  | { kind: 'paragraph'; lines: Line[] }
  | { kind: 'code'; lines: Line[] }
  | { kind: 'table'; markdown: string };

const FULL_LINE_CHARS = 50;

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
  const step = (line.y - above.y) / Math.max(size, above.size);
  const endsSentence = /[.!?:]["”)]?$/.test(above.text);
  // An abstract can be set more loosely than the body.
  const isMidSentence = !endsSentence && above.font === line.font && above.text.length > FULL_LINE_CHARS;
  if (step > (isMidSentence ? 1.6 : 1.25) * body.leading) return false;
  if (Math.abs(size - above.size) > 0.15 * size) return false;

  if (LIST_MARK.test(line.text) && (endsSentence || /^[•◦▪]/.test(line.text))) return false;
  // In lists and bibliographies it is the first line that juts out.
  const isHanging = paragraph.length === 1 && above.right > line.right - size;
  if (endsSentence && paragraph.length > 1 && above.left - line.left > 0.7 * size) return false;
  const isIndented = line.left - above.left > 0.7 * size && !isHanging;
  const endsShort = line.right - above.right > 5 * size;
  return !(endsSentence && (isIndented || endsShort));
}

import type { Span } from './pdf-text.js';

/** A line of text. Its size and font are those of most of its characters. */
export interface Line extends Span {
  /** Its pieces between wide gaps. */
  cells: Span[];
}

/** In font sizes. */
const WORD_GAP = 0.15;
const CELL_GAP = 0.8;
/** Takes in subscripts and superscripts, but not the next line. */
const SAME_LINE = 0.55;

/** Spans by baseline, top to bottom, each row left to right. */
export function rowsOf(spans: Span[]): Span[][] {
  const rows: { anchor: Span; spans: Span[] }[] = [];
  for (const span of spans.toSorted((a, b) => a.y - b.y)) {
    const row = rows.at(-1);
    if (
      row &&
      span.y - row.anchor.y <= SAME_LINE * Math.min(Math.max(span.size, row.anchor.size), 1.5 * span.size)
    ) {
      row.spans.push(span);
      if (span.size > row.anchor.size) row.anchor = span;
    } else {
      rows.push({ anchor: span, spans: [span] });
    }
  }
  return rows.map((row) => row.spans.sort((a, b) => a.left - b.left));
}

/** Joins each span to the one before it, where it goes on from there without a wide gap. */
export function cellsOf(spans: Span[]): Span[] {
  const cells: Span[][] = [];
  for (const span of spans) {
    const cell = cells.at(-1);
    const last = cell?.at(-1);
    if (cell && last && continues(last, span)) cell.push(span);
    else cells.push([span]);
  }
  return cells.map(join);
}

export function linesOf(spans: Span[]): Line[] {
  return rowsOf(spans).map((row) => ({ ...join(row), cells: cellsOf(row) }));
}

/** The value that most of the characters have. */
export function prevailing<S extends Span, T>(spans: S[], valueOf: (span: S) => T): T | undefined {
  const chars = new Map<T, number>();
  for (const span of spans) chars.set(valueOf(span), (chars.get(valueOf(span)) ?? 0) + span.text.length);
  return [...chars].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function continues(last: Span, next: Span): boolean {
  const size = Math.max(last.size, next.size);
  return (
    Math.abs(next.y - last.y) <= SAME_LINE * size &&
    next.left >= last.left - size &&
    next.left - last.right < CELL_GAP * size
  );
}

function join(spans: Span[]): Span {
  let text = '';
  let [left, right] = [Infinity, -Infinity];
  for (const span of spans) {
    text += (span.left - right > WORD_GAP * span.size ? ' ' : '') + span.text;
    [left, right] = [Math.min(left, span.left), Math.max(right, span.right)];
  }
  return {
    text: mendAccents(text).replace(/\s+/g, ' ').trim(),
    left,
    right,
    y: prevailing(spans, ({ y }) => y) ?? 0,
    size: prevailing(spans, ({ size }) => Math.round(size * 10) / 10) ?? 0,
    font: prevailing(spans, ({ font }) => font) ?? '',
    isMono:
      spans.every(({ isMono, text }) => isMono || !/\p{L}/u.test(text)) && spans.some(({ isMono }) => isMono),
  };
}

const ACCENTS: Partial<Record<string, string>> = { '¨': '\u0308', '´': '\u0301', '¸': '\u0327', ˇ: '\u030c' };

/** TeX draws "ö" as "¨" and then "o". */
function mendAccents(text: string): string {
  return text.replace(/([¨´¸ˇ])([a-z])/gi, (_both, accent: string, letter: string) =>
    (letter + (ACCENTS[accent] ?? '')).normalize(),
  );
}

import type { Span } from './pdf-text.js';

/** A line of text. Its size and font are those of most of its characters. */
export interface Line extends Span {
  /** Its pieces between wide gaps. */
  cells: Span[];
  hasOneFont: boolean;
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
  return rowsOf(spans).map((row) => ({
    ...join(row),
    cells: cellsOf(row),
    hasOneFont: row.every(({ font }) => font === row[0]?.font),
  }));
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
  let base: Span | undefined;
  let script = '';
  for (const span of spans) {
    const gap = span.left - right > WORD_GAP * span.size ? ' ' : '';
    const mark = base && (script || !gap) ? scriptMark(span, base) : '';
    if (mark === script) text += gap + span.text;
    else text += (script && '}') + (mark ? `${mark}{` : gap) + span.text;
    script = mark;
    if (!mark) base = span;
    [left, right] = [Math.min(left, span.left), Math.max(right, span.right)];
  }
  return {
    text: mendAccents(script ? `${text}}` : text)
      .replace(/\s+/g, ' ')
      .trim(),
    left,
    right,
    y: prevailing(spans, ({ y }) => y) ?? 0,
    size: prevailing(spans, ({ size }) => Math.round(size * 10) / 10) ?? 0,
    font: prevailing(spans, ({ font }) => font) ?? '',
    isMono:
      spans.every(({ isMono, text }) => isMono || !/\p{L}/u.test(text)) && spans.some(({ isMono }) => isMono),
  };
}

/** Without TeX's marks, 2 to the power of 10 would read as 210. */
function scriptMark(span: Span, base: Span): string {
  const rise = (base.y - span.y) / base.size;
  if (span.size > 0.85 * base.size || Math.abs(rise) < 0.1) return '';
  return rise > 0 ? '^' : '_';
}

const ACCENTS: Partial<Record<string, string>> = { '¨': '\u0308', '´': '\u0301', '¸': '\u0327', ˇ: '\u030c' };

/** TeX draws "ö" as "¨" and then "o". */
function mendAccents(text: string): string {
  return text.replace(/([¨´¸ˇ])([a-z])/gi, (_both, accent: string, letter: string) =>
    (letter + (ACCENTS[accent] ?? '')).normalize(),
  );
}

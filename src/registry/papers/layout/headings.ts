import type { Line } from './lines.js';
import type { OutlineEntry } from './pdf-text.js';

export interface BodyStyle {
  size: number;
  font: string;
  /** From one baseline to the next, in font sizes. */
  leading: number;
}

export interface HeadingContext {
  body: BodyStyle;
  /** The outline's entries for this page that no line has matched yet, by `outlineKey`. */
  outline: Map<string, OutlineEntry>;
  hasOutline: boolean;
  /** The size of the title, on the page that has it. */
  titleSize: number | undefined;
}

export interface Heading {
  level: number;
  /** How many lines it takes. */
  length: number;
}

const MAX_LINES = 3;
const NEAR_LINES = 5;
const MAX_CHARS = 120;
const LEAST_PROSE_CHARS = 35;
const NUMBER =
  /^(?:(?:chapter|appendix) )?(\d{1,2}(?:\.\d{1,2})*\.?|[IVX]+\.|[A-Z](?:\.\d{1,2})+\.?|[A-Z]\.):? /i;
const USUAL =
  /^(abstract|introduction|conclusions?|references|bibliography|acknowledge?ments?|appendix|contents)$/i;
const CONTENTS_ENTRY = /(\. ?){4}/;

/** Outlines and pages differ in numbering, case and punctuation. */
export function outlineKey(title: string): string {
  return title
    .trim()
    .replace(NUMBER, '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** The heading that begins at this line: by the outline, else by its number, else by its type. */
export function headingAt(lines: Line[], at: number, context: HeadingContext): Heading | undefined {
  const line = lines[at];
  if (!line || line.text.length > MAX_CHARS || !/\p{L}{2}/u.test(line.text)) return undefined;
  const { body, titleSize, hasOutline } = context;
  const run = runAt(lines, at);
  if (line.size === titleSize) return { level: 1, length: run.length };

  const above = lines[at - 1];
  const standsApart = !above || line.y - above.y > 1.15 * body.leading * Math.min(line.size, body.size);
  const isLarge = line.size > 1.12 * body.size;
  const standsOut = isLarge || line.font !== body.font || line.text === line.text.toUpperCase();
  if (!standsApart && !isLarge) return undefined;
  const listed = fromOutline(run, context.outline);
  if (listed) return listed;

  const isContents = CONTENTS_ENTRY.test(line.text) || (line.cells.length > 1 && / \d+$/.test(line.text));
  if (line.isMono || line.cells.length > 2 || isContents) return undefined;
  if (USUAL.test(line.text)) return { level: 2, length: 1 };

  const length = isLarge || (line.font !== body.font && run.length < MAX_LINES) ? run.length : 1;
  if (!standsOut || line.size < 0.85 * body.size || /[.,;]$/.test(run[length - 1]?.text ?? ''))
    return undefined;
  // A chart's scale and legend look like numbered headings, but no body text is near.
  const near = lines.slice(Math.max(0, at - NEAR_LINES), at + 1 + NEAR_LINES);
  if (!near.some(({ font, size }) => font === body.font && size === body.size)) return undefined;
  const number = NUMBER.exec(line.text);
  if (
    number?.[1] &&
    (isLarge || /\d\.\d/.test(number[1]) || /^\p{Lu}/u.test(line.text.slice(number[0].length)))
  ) {
    return { level: 1 + depthOf(number[1]), length };
  }
  if (hasOutline || line.cells.length > 1) return undefined;
  // Names of authors and labels in figures stand out too, but no prose follows them.
  const below = lines[at + length];
  const opensProse =
    below?.font === body.font && below.size === body.size && below.text.length > LEAST_PROSE_CHARS;
  if (isLarge && (opensProse || (titleSize === undefined && line.size > 1.3 * body.size))) {
    return { level: line.size > 1.3 * body.size ? 2 : 3, length };
  }
  const isBold = line.hasOneFont && line.font !== body.font && /^\p{Lu}[^:=.]*$/u.test(line.text);
  return isBold && opensProse && line.left < below.left + line.size ? { level: 3, length } : undefined;
}

/** The line, and those right below it in the same type. */
function runAt(lines: Line[], at: number): Line[] {
  const run = lines.slice(at, at + MAX_LINES);
  const end = run.findIndex((line, index) => {
    const above = run[index - 1];
    if (!above) return false;
    return (
      line.size !== above.size ||
      line.font !== above.font ||
      line.y - above.y > 1.5 * line.size ||
      NUMBER.test(line.text)
    );
  });
  return end < 0 ? run : run.slice(0, end);
}

function fromOutline(run: Line[], outline: Map<string, OutlineEntry>): Heading | undefined {
  for (let length = run.length; length > 0; length--) {
    const text = run
      .slice(0, length)
      .map((line) => line.text)
      .join(' ');
    // An appendix is often a bare letter before its title.
    for (const key of [text, text.replace(/^[A-Z] /, '')].map(outlineKey)) {
      const entry = outline.get(key);
      if (entry && outline.delete(key)) return { level: Math.min(6, entry.depth + 1), length };
    }
  }
  return undefined;
}

/** Journals that number sections I, II letter their subsections A, B. */
function depthOf(number: string): number {
  return /^[A-H]\.$/.test(number) ? 2 : Math.min(5, number.split('.').filter(Boolean).length);
}

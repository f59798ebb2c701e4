import { blocksOf, type Block } from './blocks.js';
import { dropMargins } from './drop-margins.js';
import { outlineKey, type BodyStyle } from './headings.js';
import { linesOf, prevailing, type Line } from './lines.js';
import { markMonospace } from './mark-monospace.js';
import type { PdfText } from './pdf-text.js';
import { readingOrder } from './reading-order.js';

const MAX_INDENT = 40;

/** Rebuilds a document's structure from where its text lies on the pages. */
export function toMarkdown({ pages, outline }: PdfText): string {
  const flowsByPage = dropMargins(markMonospace(pages)).map((page) => readingOrder(page).map(linesOf));
  const body = bodyStyle(flowsByPage.flat());
  const blocks = flowsByPage.flatMap((flows, page) => {
    const entries = outline.filter((entry) => (entry.page ?? page) === page);
    const context = {
      body,
      outline: new Map(entries.map((entry) => [outlineKey(entry.title), entry])),
      hasOutline: outline.length > 1,
      titleSize: page === 0 ? titleSize(flows.flat(), body) : undefined,
    };
    return flows.flatMap((lines) => blocksOf(lines, context));
  });
  const compounds = new Set(
    flowsByPage.flat(2).flatMap(({ text }) => text.toLowerCase().match(/(?<!\p{L})\p{L}+-\p{L}+/gu) ?? []),
  );
  return `${mendParagraphs(blocks)
    .map((block) => render(block, compounds))
    .join('\n\n')}\n`;
}

function bodyStyle(flows: Line[][]): BodyStyle {
  const lines = flows.flat().filter(({ isMono }) => !isMono);
  const size = prevailing(lines, (line) => line.size) ?? 10;
  const steps = flows
    .flatMap((flow) =>
      flow.map((line, at) => ({ ...line, step: (line.y - (flow[at - 1]?.y ?? Infinity)) / size })),
    )
    .filter((line) => line.size === size && line.step > 0.9 && line.step < 2.5);
  return {
    size,
    font: prevailing(lines, ({ font }) => font) ?? '',
    leading: prevailing(steps, ({ step }) => Math.round(step * 20) / 20) ?? 1.2,
  };
}

/** The first page's largest type, if only one stretch of lines has it. */
function titleSize(lines: Line[], body: BodyStyle): number | undefined {
  const worded = lines.filter(({ text }) => /\p{L}{3}/u.test(text));
  const size = worded.reduce((largest, line) => Math.max(largest, line.size), 0);
  const stretches = worded.filter((line, at) => line.size === size && worded[at - 1]?.size !== size);
  return size > 1.12 * body.size && stretches.length === 1 ? size : undefined;
}

/** Joins a sentence that the end of a column or page has cut, and the pieces of the title. */
function mendParagraphs(blocks: Block[]): Block[] {
  const mended: Block[] = [];
  for (const block of blocks) {
    const last = mended.at(-1);
    if (last?.kind === 'heading' && block.kind === 'heading' && last.level === 1 && block.level === 1) {
      last.lines.push(...block.lines);
    } else if (
      last?.kind === 'paragraph' &&
      block.kind === 'paragraph' &&
      isCut(last.lines.at(-1), block.lines[0])
    ) {
      for (const line of block.lines) last.lines.push(line);
    } else {
      mended.push(block);
    }
  }
  return mended;
}

function isCut(end: Line | undefined, start: Line | undefined): boolean {
  if (!end || !start || start.y > end.y || start.size !== end.size) return false;
  return !/[.!?:]$/.test(end.text) && /^\p{Ll}/u.test(start.text);
}

function render(block: Block, compounds: Set<string>): string {
  switch (block.kind) {
    case 'heading':
      return `${'#'.repeat(block.level)} ${unwrap(block.lines, compounds)}`;
    case 'paragraph':
      return unwrap(block.lines, compounds)
        .replace(/^[•◦▪] ?/, '- ')
        .replace(/^(?=#|```)/, '\\');
    case 'table':
      return block.markdown;
    case 'code': {
      const margin = block.lines.reduce((least, { left }) => Math.min(least, left), Infinity);
      const indent = ({ left, size }: Line): string =>
        ' '.repeat(Math.min(MAX_INDENT, Math.round((left - margin) / (0.6 * size || 1))));
      return ['```', ...block.lines.map((line) => indent(line) + line.text), '```'].join('\n');
    }
  }
}

/** A hyphen at the end of a line stays only in words that the document also hyphenates elsewhere. */
function unwrap(lines: Line[], compounds: Set<string>): string {
  return lines
    .map(({ text }, at) => {
      const next = lines[at + 1]?.text;
      if (next === undefined) return text;
      const head = /\p{L}+-$/u.exec(text.slice(-40))?.[0];
      if (head === undefined) return `${text} `;
      const tail = /^\p{Ll}+/u.exec(next)?.[0];
      return tail === undefined || compounds.has((head + tail).toLowerCase()) ? text : text.slice(0, -1);
    })
    .join('');
}

import { rowsOf } from './lines.js';
import type { Page, Span } from './pdf-text.js';

const LEAST_REPEATS = 3;
const PAGE_NUMBER = /^(page)?[-–]?#((of|\/)#)?[-–]?$/;

/** Removes page numbers and running heads: first and last rows that stand apart and recur. */
export function dropMargins(pages: Page[]): Page[] {
  const edges = pages.map(({ spans }) => {
    const rows = rowsOf(spans);
    return [rows.slice(0, 2), rows.slice(-2).reverse()].flatMap(([row, inner]) =>
      row && inner && standsApart(row, inner) ? [{ row, words: wordsOf(row) }] : [],
    );
  });
  const placeOf = ({ row, words }: { row: Span[]; words: string }): string =>
    `${Math.round(row[0]?.size ?? 0)} ${words}`;
  const repeats = new Map<string, number>();
  for (const place of edges.flat().map(placeOf)) repeats.set(place, (repeats.get(place) ?? 0) + 1);

  return pages.map((page, at) => {
    const margins = edges[at]?.filter(
      (edge) => PAGE_NUMBER.test(edge.words) || (repeats.get(placeOf(edge)) ?? 0) >= LEAST_REPEATS,
    );
    const dropped = new Set(margins?.flatMap(({ row }) => row));
    return { ...page, spans: page.spans.filter((span) => !dropped.has(span)) };
  });
}

function standsApart([span]: Span[], [inner]: Span[]): boolean {
  return !!span && !!inner && Math.abs(span.y - inner.y) > 1.8 * span.size;
}

function wordsOf(row: Span[]): string {
  return row
    .map(({ text }) => text)
    .join('')
    .toLowerCase()
    .replace(/\s+/g, '')
    .replace(/\d+/g, '#');
}

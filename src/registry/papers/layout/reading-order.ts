import { cellsOf, rowsOf } from './lines.js';
import type { Page, Span } from './pdf-text.js';

const LEAST_PROSE_LINES = 4;
/** In font sizes: more than lies between two lines of a paragraph or a table. */
const BAND_GAP = 2.2;

/** A page's text as flows that each read top to bottom: a full-width band, or one column of a band. */
export function readingOrder({ width, spans }: Page): Span[][] {
  // In drawing order, so that neighbouring columns are not joined.
  const runs = cellsOf(spans);
  const isProse = ({ text, left, right }: Span): boolean =>
    right - left > 0.27 * width && text.split(' ').length >= 4;
  const gutter = findGutter(runs.filter(isProse), runs, width);
  if (gutter === undefined) return [runs];

  const isLeft = ({ left }: Span): boolean => left < gutter;
  const crosses = (row: Span[]): boolean => row.some(({ left, right }) => left < gutter && right > gutter);
  const isWideTable = (rows: Span[][]): boolean =>
    rows.length > 1 && rows.every((row) => !row.some(isProse) && row.some(isLeft) && !row.every(isLeft));

  const bands: { isWide: boolean; rows: Span[][] }[] = [];
  for (const slab of slabsOf(rowsOf(runs))) {
    const isTable = isWideTable(slab);
    slab.forEach((row, at) => {
      // The short last line of a wide paragraph.
      const isTail = crosses(slab[at - 1] ?? []) && row.every(isLeft);
      const isWide = isTable || isTail || crosses(row);
      const band = bands.at(-1);
      if (band?.isWide === isWide) band.rows.push(row);
      else bands.push({ isWide, rows: [row] });
    });
  }
  return bands.flatMap(({ isWide, rows }) => {
    const all = rows.flat();
    return isWide ? [all] : [all.filter(isLeft), all.filter((run) => !isLeft(run))];
  });
}

/** The line near the middle that the least text crosses, if prose lies beside it. A table has no prose. */
function findGutter(prose: Span[], runs: Span[], width: number): number | undefined {
  const [best] = Array.from({ length: 81 }, (_, step) => width * (0.4 + step / 400))
    .map((x) => ({ x, crossing: runs.filter(({ left, right }) => left < x && right > x).length }))
    .sort((a, b) => a.crossing - b.crossing || Math.abs(a.x - width / 2) - Math.abs(b.x - width / 2));
  if (!best) return undefined;
  const onLeft = prose.filter(({ right }) => right <= best.x).length;
  const onRight = prose.filter(({ left }) => left >= best.x).length;
  const isTwoColumns =
    Math.min(onLeft, onRight) >= LEAST_PROSE_LINES ||
    Math.max(onLeft, onRight) >= LEAST_PROSE_LINES * (2 + best.crossing);
  return isTwoColumns ? best.x : undefined;
}

/** Rows, grouped between the gaps that run across the whole page. */
function slabsOf(rows: Span[][]): Span[][][] {
  const slabs: Span[][][] = [];
  let above = -Infinity;
  for (const row of rows) {
    const { y = 0, size = 0 } = row[0] ?? {};
    if (y - above > BAND_GAP * size) slabs.push([]);
    slabs.at(-1)?.push(row);
    above = y;
  }
  return slabs;
}

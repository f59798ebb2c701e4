import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { chart } from './chart.js';
import type { Report } from './report.js';
import { figureTables, targetTable } from './tables.js';

const CHART = 'performance.svg';

/** Replaces what stands between the markers in performance.md, and draws the chart beside it. */
export async function writeDocs(folder: string, report: Report): Promise<void> {
  const filepath = join(folder, 'performance.md');
  const blocks = {
    targets: targetTable(report),
    figures: `![Replies per second of each contender](${CHART})\n\n${figureTables(report)}`,
  };
  let page = readFileSync(filepath, 'utf8');
  for (const [name, block] of Object.entries(blocks)) {
    const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
    const [start, end] = [page.indexOf(open), page.indexOf(close)];
    if (start < 0 || end < start) throw new Error(`${filepath} needs the lines ${open} and ${close}.`);
    page = `${page.slice(0, start)}${open}\n\n${block}\n\n${page.slice(end)}`;
  }
  writeFileSync(filepath, await format(page, { ...(await resolveConfig(filepath)), filepath }));
  writeFileSync(join(folder, CHART), chart(report));
}

import { FIGURES, formatted, type Figure, type Result } from '../figures.js';
import type { Report } from './report.js';

function table(rows: string[][]): string {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0))) ?? [];
  const line = (row: string[]): string =>
    `| ${widths.map((width, at) => (row[at] ?? '').padEnd(width)).join(' | ')} |`;
  const [head = [], ...body] = rows;
  return [head, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}

function cell({ figures }: Result, figure: Figure): string {
  const spread = figures[figure];
  if (!spread) return '';
  const [median, min, max] = [spread.median, spread.min, spread.max].map((value) =>
    formatted(value, FIGURES[figure].decimals),
  );
  return min === max ? `${median}` : `${median} (${min}–${max})`;
}

const figuresIn = (results: Result[]): Figure[] =>
  (Object.keys(FIGURES) as Figure[]).filter((figure) => results.some(({ figures }) => figure in figures));

/** Workloads that give the same figures share a table. The reasons for failures follow. */
export function figureTables({ machine, timing, titles, results }: Report): string {
  const kinds = new Map<Figure | undefined, Result[]>();
  for (const result of results) {
    const [kind] = figuresIn(results.filter(({ workload }) => workload === result.workload));
    kinds.set(kind, [...(kinds.get(kind) ?? []), result]);
  }
  const tables = [...kinds.values()].map((rows) => {
    const figures = figuresIn(rows);
    return table([
      ['Work', 'Contender', ...figures.map((figure) => FIGURES[figure].heading)],
      ...rows.map((row, at) => [
        rows[at - 1]?.workload === row.workload ? '' : `${titles[row.workload]}`,
        `${titles[row.contender]}${row.failure === undefined ? '' : ': **failed**'}`,
        ...figures.map((figure) => cell(row, figure)),
      ]),
    ]);
  });
  const failures = results.flatMap(({ workload, contender, failure }) =>
    failure === undefined
      ? []
      : `- ${titles[contender]} failed at "${titles[workload]}": \`${failure.replaceAll('`', "'")}\``,
  );
  const method = `Median (lowest–highest) of ${timing.runs} × ${timing.seconds} s, after ${timing.warmup} s of warm-up.`;
  return [`${machine}. ${method}`, ...tables, failures.join('\n')].join('\n\n').trim();
}

export const targetTable = ({ targets }: Report): string =>
  table([
    ['Toolspan', 'Target', 'Measured', 'Outcome'],
    ...targets.map(({ title, target, measured, outcome }) => [
      title,
      target,
      measured,
      outcome === 'missed' ? '**missed**' : outcome,
    ]),
  ]);

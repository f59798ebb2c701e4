import { formatted, type Result } from '../figures.js';
import type { Report } from './report.js';

const [WIDTH, BAR_X, BAR_WIDTH, ROW, MARGIN] = [720, 180, 460, 22, 20];

// It has a background of its own, since a page's theme need not be the system's.
const STYLE = `
  svg { --paper: #fff; --ink: #1f2328; --bar: #9aa4af; --ours: #0969da; font: 13px system-ui, sans-serif }
  @media (prefers-color-scheme: dark) { svg { --paper: #0d1117; --ink: #e6edf3; --bar: #636e7b; --ours: #4493f8 } }
  text { fill: var(--ink) } line { stroke: var(--ink) } rect { fill: var(--bar) }
  .paper { fill: var(--paper) } rect.ours { fill: var(--ours) } .head, text.ours { font-weight: 600 }
`;

const escaped = (words = ''): string => words.replace(/[<>&]/g, (char) => `&#${char.charCodeAt(0)};`);
const text = (x: number, y: number, words?: string, kind = ''): string =>
  `<text x="${x}" y="${y}" class="${kind}">${escaped(words)}</text>`;

function bar({ contender, figures: { rps } }: Result, y: number, most: number): string {
  if (!rps) return text(BAR_X, y, 'failed');
  const x = (value: number): number => BAR_X + Math.max(Math.round((value / most) * BAR_WIDTH), 1);
  const kind = contender === 'toolspan' ? 'ours' : '';
  return [
    `<rect x="${BAR_X}" y="${y - 12}" width="${x(rps.median) - BAR_X}" height="15" class="${kind}"/>`,
    `<line x1="${x(rps.min)}" x2="${x(rps.max)}" y1="${y - 4.5}" y2="${y - 4.5}"/>`,
    text(x(rps.max) + 8, y, formatted(rps.median, 0), kind),
  ].join('');
}

/** Throughput as bars, in a panel for each workload that has several contenders. */
export function chart({ results, titles, machine }: Report): string {
  const heading = 'Replies per second on one core. Lines span the runs. Each panel has its own scale.';
  let y = MARGIN + 10;
  const parts = [text(MARGIN, y, heading)];
  for (const workload of new Set(results.map((result) => result.workload))) {
    const rows = results.filter((result) => result.workload === workload);
    const most = Math.max(...rows.map(({ figures }) => figures.rps?.max ?? 0));
    if (rows.length < 2 || most === 0) continue;
    parts.push(text(MARGIN, (y += ROW + 12), titles[workload], 'head'));
    for (const row of rows)
      parts.push(text(MARGIN + 12, (y += ROW), titles[row.contender]) + bar(row, y, most));
  }
  parts.push(text(MARGIN, (y += ROW + 12), machine));
  const height = y + MARGIN;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>${heading}</title>
<style>${STYLE}</style>
<rect width="100%" height="100%" rx="6" class="paper"/>
${parts.join('\n')}
</svg>
`;
}

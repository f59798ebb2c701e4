import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { summarise } from '../../bench/gateways/figures.js';
import { reportOf } from '../../bench/gateways/report/report.js';
import { judge } from '../../bench/gateways/report/targets.js';
import { writeDocs } from '../../bench/gateways/report/write-docs.js';
import { WORKLOADS } from '../../bench/gateways/workloads.js';
import { tempFolder } from '../support/files.js';

const result = (contender: string, ...samples: object[]) => ({
  workload: 'openapi',
  contender,
  figures: summarise(samples),
});
const ours = result('toolspan', ...[9000, 4000, 5000].map((rps) => ({ rps, cpuUs: 200, busy: 100 })));

test.each([
  ['is far enough behind', result('mcpo', { rps: 1000, cpuUs: 1000, busy: 100 }), '5.00×', 'met'],
  ['is too close', result('mcpo', { rps: 2000, cpuUs: 500, busy: 100 }), '2.50×', 'missed'],
  ['was held back', result('mcpo', { rps: 1000, cpuUs: 400, busy: 40 }), '5.00× (2.00× by CPU)', 'missed'],
  ['failed', { ...result('mcpo'), failure: 'wrong result' }, 'mcpo failed', 'not measured'],
])('a target is judged from the medians when the peer %s', (_, theirs, measured, outcome) => {
  expect(judge([ours, theirs])).toMatchObject([{ target: 'at least 4×', measured, outcome }]);
});

test('writing the docs replaces the marked blocks and keeps the rest', async () => {
  const blocks = ['targets', 'figures'].map((name) => `<!-- ${name} -->\nstale\n<!-- /${name} -->`);
  const folder = tempFolder({ 'performance.md': blocks.join('\n\nAnalysis.\n\n') });
  const plan = { workloads: WORKLOADS, contenders: [], warmup: 5, seconds: 2, runs: 3 };
  await writeDocs(folder, reportOf(plan, [ours, result('mcpo', { rps: 1000 })], 0));
  const page = readFileSync(join(folder, 'performance.md'), 'utf8');
  expect(page).toMatch(/5\.00×.*Analysis\..*5,000 \(4,000–9,000\)/s);
  expect(page).not.toContain('stale');
  expect(readFileSync(join(folder, 'performance.svg'), 'utf8')).toContain('>5,000</text>');
});

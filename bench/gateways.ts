// How fast is Toolspan beside its peers? See docs/performance.md.
// Usage: npm run bench [-- --help]
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { readOptions } from './gateways/read-options.js';
import { reportOf } from './gateways/report/report.js';
import { figureTables, targetTable } from './gateways/report/tables.js';
import { writeDocs } from './gateways/report/write-docs.js';
import { claimCores } from './gateways/rig/cores.js';
import { inProject, openRig } from './gateways/rig/open-rig.js';
import { descendantsOf, startStealClock } from './gateways/rig/proc.js';
import { killAll } from './gateways/rig/start-server.js';
import { runWorkloads } from './gateways/run-workloads.js';

async function main(): Promise<void> {
  const options = readOptions(process.argv);
  const cores = claimCores();
  const folder = mkdtempSync(join(tmpdir(), 'toolspan-bench-'));
  process.on('exit', () => {
    killAll(descendantsOf(process.pid));
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));

  const rig = await openRig({ folder, cores, modelPort: options.modelPort });
  const stolen = startStealClock();
  const results = await runWorkloads(rig, options, console.error).finally(rig.close);
  if (results.length === 0) throw new Error('None of these contenders takes part in these workloads.');

  const report = reportOf(options, results, stolen());
  if (options.json) console.log(JSON.stringify(report, null, 2));
  else console.log(`\n${figureTables(report)}\n\n${report.targets.length > 0 ? targetTable(report) : ''}`);
  if (options.write) await writeDocs(inProject('docs'), report);
  if (results.some(({ contender, failure }) => contender === 'toolspan' && failure)) process.exitCode = 1;
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});

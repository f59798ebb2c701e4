import { cpus, release, totalmem } from 'node:os';
import { DIRECT } from '../contenders/own.js';
import type { Result } from '../figures.js';
import type { Plan } from '../run-workloads.js';
import { judge, type Verdict } from './targets.js';

/** All that a run found. `--json` prints it. */
export interface Report {
  machine: string;
  timing: Pick<Plan, 'warmup' | 'seconds' | 'runs'>;
  /** Of workloads and contenders, by name. */
  titles: Record<string, string>;
  results: Result[];
  targets: Verdict[];
}

export function reportOf(
  { workloads, contenders, warmup, seconds, runs }: Plan,
  results: Result[],
  stolen: number,
): Report {
  const hardware = `${cpus()[0]?.model}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return {
    machine: `${hardware}, Linux ${release().split('-')[0]}, Node ${process.versions.node}, ${Math.round(stolen * 100)}% steal time`,
    timing: { warmup, seconds, runs },
    titles: Object.fromEntries([...workloads, DIRECT, ...contenders].map(({ name, title }) => [name, title])),
    results,
    targets: judge(results),
  };
}

import type { Contender } from './contenders/contender.js';
import { DIRECT } from './contenders/own.js';
import { Entry } from './entry.js';
import type { Result } from './figures.js';
import type { Rig } from './rig/open-rig.js';
import type { Workload } from './workloads.js';

export interface Plan {
  workloads: Workload[];
  contenders: Contender[];
  warmup: number;
  seconds: number;
  runs: number;
}

const SHORT_WARMUP = 1;

export async function runWorkloads(rig: Rig, plan: Plan, say: (line: string) => void): Promise<Result[]> {
  const contenders = plan.contenders.map(installedOnce);
  const results: Result[] = [];
  for (const group of new Set(plan.workloads.map((workload) => workload.group))) {
    const entries = plan.workloads
      .filter((workload) => workload.group === group)
      .flatMap((workload) =>
        entrants(workload, contenders).map((entrant) => new Entry(rig, workload, entrant)),
      );
    try {
      for (const entry of entries) {
        say(`${entry.workload.name}: preparing ${entry.contender.name}`);
        await entry.warmUp(entry.contender.hasNoJit ? Math.min(plan.warmup, SHORT_WARMUP) : plan.warmup);
      }
      // In turns, so that a slow spell of the machine falls on all alike.
      for (let run = 1; run <= plan.runs; run++) {
        say(`${group}: run ${run} of ${plan.runs}`);
        for (const entry of entries) await entry.measure(plan.seconds);
      }
    } finally {
      await Promise.all(entries.map((entry) => entry.stop()));
    }
    subtractBaselines(entries);
    results.push(...entries.map((entry) => entry.result()));
  }
  return results;
}

function entrants({ needs, only, hasBaseline }: Workload, contenders: Contender[]): Contender[] {
  const able = contenders.filter(({ name, can }) => can.includes(needs) && (only?.includes(name) ?? true));
  return hasBaseline && able.length > 0 ? [DIRECT, ...able] : able;
}

function installedOnce(contender: Contender): Contender {
  let start: ReturnType<Contender['install']> | undefined;
  const install = async (): Promise<Awaited<NonNullable<typeof start>>> => {
    try {
      return await (start ??= contender.install());
    } catch (cause) {
      throw new Error(`did not install: ${(cause as Error).message}`, { cause });
    }
  };
  return { ...contender, install };
}

function subtractBaselines(entries: Entry[]): void {
  for (const { workload, contender, samples } of entries) {
    const direct = entries.find((entry) => entry.workload === workload && entry.contender === DIRECT);
    if (contender === DIRECT) continue;
    for (const [run, sample] of samples.entries()) {
      const baseline = direct?.samples[run]?.latencyMs;
      if (sample.latencyMs && baseline) sample.addedMs = sample.latencyMs - baseline;
    }
  }
}

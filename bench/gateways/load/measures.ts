import { setTimeout as sleep } from 'node:timers/promises';
import type { Running } from '../contenders/contender.js';
import { spreadOf, type Sample } from '../figures.js';
import { memoryOf, startCpuClock } from '../rig/proc.js';
import { drive } from './drive.js';
import type { Traffic } from './traffic.js';

interface Trial {
  running: Running;
  traffic: Traffic;
  connections: number;
  seconds: number;
  modelOrigin: string;
}

export type Measure = (trial: Trial) => Promise<Sample>;

const QUIET = { stepMs: 30, steps: 100, cpuUs: 3000 };

/** Work that a gateway puts off, such as its logging, is its own cost and must not slow the next one. */
async function untilQuiet(cpuUs: () => number): Promise<void> {
  for (let step = 0; step < QUIET.steps; step++) {
    const before = cpuUs();
    await sleep(QUIET.stepMs);
    if (cpuUs() - before < QUIET.cpuUs) return;
  }
}

export const throughput: Measure = async ({ running, traffic, connections, seconds }) => {
  const pids = running.pids();
  const cpuUs = startCpuClock(pids);
  const began = performance.now();
  const replies = await drive({ url: running.url, connections, seconds }, traffic.exchange);
  const elapsedMs = performance.now() - began;
  const rps = (replies / elapsedMs) * 1000;
  if (pids.length === 0) return { rps };
  const busy = cpuUs() / elapsedMs / 10;
  await untilQuiet(cpuUs);
  return { rps, cpuUs: cpuUs() / replies, busy };
};

export const latency =
  (until: 'end' | 'first token'): Measure =>
  async ({ running, traffic, seconds }) => {
    const times: number[] = [];
    const cpuUs = startCpuClock(running.pids());
    await drive({ url: running.url, connections: 1, seconds }, async (connection) => {
      let tokenAt: number | undefined;
      const began = performance.now();
      await traffic.exchange(connection, until === 'end' ? undefined : () => (tokenAt ??= performance.now()));
      times.push((tokenAt ?? performance.now()) - began);
    });
    await untilQuiet(cpuUs);
    return { latencyMs: spreadOf(times).median };
  };

export const startAndIdle: Measure = async ({ running, seconds }) => {
  await sleep(seconds * 1000);
  return { startMs: running.startMs, idleMb: memoryOf(running.pids(), 'VmRSS') };
};

import { setTimeout as sleep } from 'node:timers/promises';
import { memoryOf, startCpuClock } from '../rig/proc.js';
import { Connection } from './connection.js';
import type { Measure } from './measures.js';

/** Each stream outlasts the time in which all are opened. */
export const SLOW_STREAM = { stream: true, chunks: 9, pauseMs: 1000 };
const OPENING_MS = 4000;
const LIMIT_MS = 60_000;

/** Opens the streams at an even pace. CPU is counted while all are open and none has ended. */
export const openStreams: Measure = async ({ running, traffic, connections }) => {
  const pids = running.pids();
  const pool = Array.from({ length: connections }, () => new Connection(new URL(running.url)));
  let [open, mostOpen, dropped, chunks] = [0, 0, 0, 0];
  let cpuUs: (() => number) | undefined;
  let chunkUs: number | undefined;

  async function follow(connection: Connection): Promise<void> {
    let isOpen = false;
    const onToken = (): void => {
      chunks++;
      if (isOpen) return;
      isOpen = true;
      mostOpen = Math.max(mostOpen, ++open);
      if (open === connections) [cpuUs, chunks] = [startCpuClock(pids), 0];
    };
    await traffic.exchange(connection, onToken).catch(() => dropped++);
    if (cpuUs && chunks > 0) chunkUs ??= cpuUs() / chunks;
    if (isOpen) open--;
    connection.close();
  }

  const began = performance.now();
  const streams: Promise<void>[] = [];
  for (const [at, connection] of pool.entries()) {
    const early = began + (at / connections) * OPENING_MS - performance.now();
    if (early > 0) await sleep(early);
    streams.push(follow(connection));
  }
  const watchdog = setTimeout(() => pool.forEach((connection) => connection.close()), LIMIT_MS);
  await Promise.all(streams);
  clearTimeout(watchdog);
  return { open: mostOpen, dropped, ...(pids.length > 0 && { chunkUs, peakMb: memoryOf(pids, 'VmHWM') }) };
};

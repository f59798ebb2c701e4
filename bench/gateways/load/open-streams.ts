import { setTimeout as sleep } from 'node:timers/promises';
import { settlesWithin } from '../../../src/base/wait.js';
import { memoryOf, startCpuClock } from '../rig/proc.js';
import { RELEASE_PATH } from '../script.js';
import { Connection } from './connection.js';
import type { Measure } from './measures.js';

/** It would last a minute, but is released once all have been open together. */
export const SLOW_STREAM = { stream: true, chunks: 60, pauseMs: 1000 };
const OPENING_MS = 4000;
/** For the last stream to open, and later for the last to end. */
const PATIENCE_MS = 30_000;

/** Opens the streams at an even pace, holds them all open, and lets them end. */
export const openStreams: Measure = async ({ running, traffic, connections, seconds, modelOrigin }) => {
  const pids = running.pids();
  const pool = Array.from({ length: connections }, () => new Connection(new URL(running.url)));
  const flowing = new Set<Connection>();
  let [dropped, chunks] = [0, 0];

  async function follow(connection: Connection): Promise<void> {
    const onToken = (): void => {
      chunks++;
      flowing.add(connection);
    };
    await traffic.exchange(connection, onToken).catch(() => dropped++);
    flowing.delete(connection);
    connection.close();
  }

  const began = performance.now();
  const streams: Promise<void>[] = [];
  for (const [at, connection] of pool.entries()) {
    const early = began + (at / connections) * OPENING_MS - performance.now();
    if (early > 0) await sleep(early);
    streams.push(follow(connection));
  }
  while (flowing.size + dropped < connections && performance.now() < began + OPENING_MS + PATIENCE_MS)
    await sleep(50);

  // Time to work off what piled up during the opening.
  await sleep(SLOW_STREAM.pauseMs);
  const [cpuUs, chunksBefore] = [startCpuClock(pids), chunks];
  await sleep(seconds * 1000);
  const chunkUs = chunks > chunksBefore ? cpuUs() / (chunks - chunksBefore) : undefined;
  const open = flowing.size;

  await (await fetch(modelOrigin + RELEASE_PATH)).text();
  await settlesWithin(Promise.all(streams), PATIENCE_MS);
  for (const connection of pool) connection.close();
  await Promise.all(streams);
  return { open, dropped, ...(pids.length > 0 && { chunkUs, peakMb: memoryOf(pids, 'VmHWM') }) };
};

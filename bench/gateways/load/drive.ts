import { Connection } from './connection.js';

const OVERRUN_MS = 60_000;

/**
 * Keeps each connection busy for so long, lets the last replies end, and counts them all.
 * The first wrong reply ends the load and is thrown.
 */
export async function drive(
  { url, connections, seconds }: { url: string; connections: number; seconds: number },
  exchange: (connection: Connection) => Promise<void>,
): Promise<number> {
  const pool = Array.from({ length: connections }, () => new Connection(new URL(url)));
  let end = performance.now() + seconds * 1000;
  let replies = 0;
  let watchdog: NodeJS.Timeout | undefined;
  const overrun = new Promise((_, reject) => {
    const error = new Error(`a reply took over ${OVERRUN_MS / 1000} s`);
    watchdog = setTimeout(reject, seconds * 1000 + OVERRUN_MS, error);
  });
  const loops = pool.map(async (connection) => {
    do {
      await exchange(connection);
      replies++;
    } while (performance.now() < end);
  });
  try {
    await Promise.race([Promise.all(loops), overrun]);
    return replies;
  } finally {
    end = 0;
    clearTimeout(watchdog);
    for (const connection of pool) connection.close();
  }
}

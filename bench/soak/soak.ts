import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../__tests__/support/until.js';
import { Client, rpc } from './client.js';
import type { Reading, Rig } from './start-rig.js';
import { abandonSessions, abandonStreams, repeat, sendRequests } from './traffic.js';

export interface Load {
  requests: number;
  /** That many chat streams, and as many MCP sessions. */
  abandoned: number;
}

export interface Stage extends Reading {
  /** Before they expired. */
  rowsWritten: number;
  /** Abandoned MCP sessions that still answer. */
  sessions: number;
}

/** Reads the idle gateway, then again after each stage of load, once it has come to rest. */
export async function soak(rig: Rig, loads: Load[]): Promise<{ idle: Reading; stages: Stage[] }> {
  const client = new Client(rig.url);
  await client.expect('ready', '/tools/echo', { text: 'ready' });

  /** What does not come to rest in time is a leak, and shows in the reading. */
  async function atRest(isAtRest: (reading: Reading) => boolean): Promise<Reading> {
    client.disconnect();
    await until(async () => {
      rig.model.closeIdle();
      await sleep(250);
      return isAtRest(await rig.measure());
    }).catch(() => undefined);
    return rig.measure();
  }

  const idle = await atRest(({ sockets }) => sockets === 1);
  const stages: Stage[] = [];
  for (const { requests, abandoned } of loads) {
    await sendRequests(client, requests);
    await abandonStreams(client, abandoned);
    const left = await abandonSessions(client, abandoned);
    const { rows: rowsWritten } = await atRest(
      ({ sockets, timers }) => sockets <= idle.sockets && timers <= idle.timers,
    );
    let sessions = 0;
    await repeat(left.length, async (at) => {
      const response = await client.open(left[at]?.path ?? '', rpc('ping', {}, 2), left[at]?.headers);
      await text(response);
      if (response.statusCode !== 404) sessions++;
    });
    await rig.skipMonth();
    const reading = await atRest(({ sockets, rows }) => sockets <= idle.sockets && rows <= idle.rows);
    stages.push({ ...reading, rowsWritten, sessions });
  }
  return { idle, stages };
}

import { heapGrowth } from '../../bench/soak/slow-readers.js';
import { soak } from '../../bench/soak/soak.js';
import { FLOOD_MB } from '../../bench/soak/start-model.js';
import { startRig } from '../../bench/soak/start-rig.js';
import { onCleanup } from '../support/cleanup.js';

async function start() {
  const rig = await startRig();
  onCleanup(rig.close);
  return rig;
}

test('requests, abandoned streams and abandoned sessions leave nothing behind', async () => {
  const load = { requests: 1000, abandoned: 60 };
  const { idle, stages } = await soak(await start(), [load, load]);
  for (const stage of stages) {
    expect(stage).toMatchObject({
      sockets: 1,
      children: 1,
      timers: idle.timers,
      rows: idle.rows,
      sessions: 0,
    });
    // A hand-off and a conversation in every ten requests.
    expect(stage.rowsWritten).toBeGreaterThanOrEqual(idle.rows + load.requests / 5);
  }
  expect(stages[1].heapMb - stages[0].heapMb).toBeLessThan(10);
}, 180_000);

test.each(['/v1/chat/completions', '/api/chat', '/sse', '/mcp'] as const)(
  'a client of %s that stops reading does not grow the heap',
  async (door) => {
    expect(await heapGrowth(await start(), door)).toBeLessThan(FLOOD_MB / 4);
  },
  90_000,
);

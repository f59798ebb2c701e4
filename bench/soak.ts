// Do memory, sockets, child processes and stored rows stay flat? See docs/reliability.md.
// Usage: npm run bench:soak [-- requests]
import { heapGrowth, SLOW_READERS } from './soak/slow-readers.js';
import { soak } from './soak/soak.js';
import { FLOOD_MB } from './soak/start-model.js';
import { startRig, type Rig } from './soak/start-rig.js';

const STAGES = 5;
const requests = Number(process.argv[2] ?? 100_000) / STAGES;
const load = { requests, abandoned: Math.ceil(requests / 100) };

async function withRig<T>(use: (rig: Rig) => Promise<T>): Promise<T> {
  const rig = await startRig();
  return use(rig).finally(rig.close);
}

const rounded = (reading: object): object =>
  Object.fromEntries(Object.entries(reading).map(([name, value]) => [name, Math.round(value * 10) / 10]));

const { idle, stages } = await withRig((rig) => soak(rig, Array(STAGES).fill(load)));
console.table(
  [idle, ...stages].map((reading, at) =>
    rounded({ requests: at * load.requests, abandoned: at * load.abandoned, ...reading }),
  ),
);

console.log(`Heap growth in MB while a client reads none of ${FLOOD_MB} MB:`);
for (const door of Object.keys(SLOW_READERS) as (keyof typeof SLOW_READERS)[])
  console.log(`  ${door}: ${(await withRig((rig) => heapGrowth(rig, door))).toFixed(1)}`);

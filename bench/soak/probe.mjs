// Loaded into the gateway's process with --import. It answers the soak's questions over the IPC channel.
const HOUR_MS = 3600 * 1000;
const { setInterval: every } = globalThis;
const { now } = Date;
const hourly = [];
let skippedMs = 0;

Date.now = () => now() + skippedMs;
globalThis.setInterval = (run, ms, ...rest) => {
  if (ms === HOUR_MS) hourly.push(run);
  return every(run, ms, ...rest);
};

const ANSWERS = {
  measure() {
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    process.report.excludeNetwork = true;
    const handles = process.report.getReport().libuv;
    const count = (kind) => handles.filter(({ type }) => type === kind).length;
    return {
      heapMb: (heapUsed + external) / 2 ** 20,
      rssMb: rss / 2 ** 20,
      sockets: count('tcp'),
      children: count('process'),
      timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
    };
  },
  /** Moves the clock past the life of every record, and runs the hourly sweep. */
  skipMonth() {
    skippedMs += 31 * 24 * HOUR_MS;
    for (const run of hourly) run();
    return {};
  },
};

// Worker threads load this file too, and have no channel.
if (process.channel) {
  process.on('message', (question) => process.send(ANSWERS[question]()));
  process.channel.unref();
}

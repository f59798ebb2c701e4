import type { Gateway } from '../gateway.js';

/** A terminal's Ctrl-C reaches us twice under `npm start`: directly, and passed on by npm. */
const SAME_KEYPRESS_MS = 500;
const PARENT_CHECK_MS = 500;

/**
 * However the process is told to end, the gateway is closed first. MCP servers run in process
 * groups of their own, so no signal meant for us reaches them.
 */
export function closeOnExit(gateway: Gateway): void {
  const hurry = new AbortController();
  let firstAskedAt: number | undefined;

  const stop = (reason: string): void => {
    if (firstAskedAt === undefined) {
      firstAskedAt = Date.now();
      gateway.log.info(`Shutting down (${reason}). Running requests may finish; signal again to stop them.`);
      void gateway.close(hurry.signal).finally(() => process.exit());
    } else if (Date.now() - firstAskedAt > SAME_KEYPRESS_MS) {
      hurry.abort();
    }
  };

  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => stop(signal));

  process.on('uncaughtException', (error) => {
    gateway.log.error('Unexpected failure', { stack: error.stack });
    process.exitCode = 1;
    stop('unexpected failure');
  });

  // A log reader that goes away is no reason to stop serving.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  // npm and npx start us through a shell, and some shells die of a signal without passing it on.
  if (/^(toolspan|node dist\/cli\/main\.js)/.test(process.env.npm_lifecycle_script ?? '')) {
    const parent = process.ppid;
    const watch = setInterval(() => {
      if (process.ppid === parent) return;
      clearInterval(watch);
      if (firstAskedAt === undefined) stop('npm has ended');
    }, PARENT_CHECK_MS).unref();
  }
}

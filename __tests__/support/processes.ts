import { existsSync, readFileSync } from 'node:fs';

export function isRunning(pid: number | string) {
  try {
    process.kill(Number(pid), 0);
    // In a container without an init process, a dead orphan stays in the table.
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

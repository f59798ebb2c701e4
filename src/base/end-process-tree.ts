import { execFile, type ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { settlesWithin } from './wait.js';

const AFTER_STDIN_MS = 500;
const AFTER_SIGTERM_MS = 2000;
const POLL_MS = 20;

/** Windows has no process groups, and would open a console window for a detached child. */
export const USES_PROCESS_GROUPS: boolean = process.platform !== 'win32';

/**
 * Ends a child and all that it started: npx and uvx do not pass signals on to the real server.
 * The child must lead its own process group.
 */
export async function endProcessTree(child: ChildProcess, exited: Promise<unknown>): Promise<void> {
  const { pid } = child;
  if (pid === undefined) return;
  if (!USES_PROCESS_GROUPS) {
    if (child.exitCode !== null) return;
    await new Promise((resolve) => execFile('taskkill', ['/pid', String(pid), '/T', '/F'], resolve));
    return;
  }

  child.stdin?.end();
  await settlesWithin(exited, AFTER_STDIN_MS);
  if (!signalGroup(pid, 'SIGTERM')) return;
  for (let waited = 0; waited < AFTER_SIGTERM_MS; waited += POLL_MS) {
    await sleep(POLL_MS);
    if (!signalGroup(pid, 0)) return;
  }
  signalGroup(pid, 'SIGKILL');
  await settlesWithin(exited, AFTER_SIGTERM_MS);
}

/** False when the group has no members left. */
function signalGroup(leader: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-leader, signal);
  } catch {
    return false;
  }
}

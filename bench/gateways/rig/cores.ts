import { spawnSync } from 'node:child_process';
import { statusOf } from './proc.js';

/** As lists for `taskset`. */
export interface Cores {
  gateway: string;
  load: string;
}

/** Keeps the last core for the contender, and moves this process to the others. */
export function claimCores(): Cores {
  if (process.platform !== 'linux')
    throw new Error('The benchmark needs Linux: it pins with taskset and reads CPU time from /proc.');
  const allowed = statusOf(process.pid, 'Cpus_allowed_list')
    .split(',')
    .flatMap((range) => {
      const [first = 0, last = first] = range.split('-').map(Number);
      return Array.from({ length: last - first + 1 }, (_, at) => first + at);
    });
  if (allowed.length < 2)
    throw new Error('The benchmark needs two cores, one for the gateway and one for the load, and has one.');
  const cores = { gateway: String(allowed.pop()), load: allowed.join(',') };
  const { status, error, stderr } = spawnSync('taskset', ['-a', '-c', '-p', cores.load, String(process.pid)]);
  if (status !== 0)
    throw new Error(`taskset, from util-linux, did not run: ${error?.message ?? String(stderr)}`);
  return cores;
}

export const pinned = (cores: string | undefined, command: string[]): string[] =>
  cores ? ['taskset', '-c', cores, ...command] : command;

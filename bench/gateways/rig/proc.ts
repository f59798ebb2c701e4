// What Linux says about processes. One that has gone reads as empty.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

const read = (path: string): string => orElse(() => readFileSync(`/proc/${path}`, 'utf8'), '');
const list = (path: string): string[] => orElse(() => readdirSync(`/proc/${path}`), []);

export const statusOf = (pid: number, field: string): string =>
  new RegExp(`^${field}:\\s*(\\S+)`, 'm').exec(read(`${pid}/status`))?.[1] ?? '';

export const commandLineOf = (pid: number): string => read(`${pid}/cmdline`);

export function descendantsOf(root: number): number[] {
  const pids = list('').map(Number).filter(Number.isInteger);
  const parents = new Map(pids.map((pid) => [pid, Number(statusOf(pid, 'PPid'))]));
  const below = (parent: number): number[] =>
    pids.filter((pid) => parents.get(pid) === parent).flatMap((pid) => [pid, ...below(pid)]);
  return below(root);
}

/** Returns a reader of the user and system time, in µs, that all their threads have had since now. */
export function startCpuClock(pids: number[]): () => number {
  const readThreads = (): [string, number][] =>
    pids.flatMap((pid) =>
      list(`${pid}/task`).map((tid): [string, number] => [
        tid,
        parseInt(read(`${pid}/task/${tid}/schedstat`)) || 0,
      ]),
    );
  const before = new Map(readThreads());
  return () =>
    readThreads().reduce((sum, [tid, ns]) => sum + Math.max(ns - (before.get(tid) ?? 0), 0), 0) / 1000;
}

/** Resident memory in MB: `VmRSS` now, or `VmHWM` at its peak. */
export const memoryOf = (pids: number[], field: 'VmRSS' | 'VmHWM'): number =>
  pids.reduce((sum, pid) => sum + (Number(statusOf(pid, field)) * 1024) / 1e6, 0);

/** 127.0.0.0/8, the same mapped into IPv6, and ::1, as the kernel prints them. */
const LOOPBACK = /^((0{16}FFFF0000)?\w{6}7F|0{24}01000000)$/;

export function listeningSockets(pids: number[]): { port: number; isLoopback: boolean }[] {
  const open = new Set(
    pids.flatMap((pid) =>
      list(`${pid}/fd`).map((fd) => orElse(() => readlinkSync(`/proc/${pid}/fd/${fd}`), '')),
    ),
  );
  return `${read('net/tcp')}${read('net/tcp6')}`.split('\n').flatMap((line) => {
    const [, local = '', , state, , , , , , inode] = line.trim().split(/\s+/);
    const [address = '', port = ''] = local.split(':');
    const isTheirs = state === '0A' && open.has(`socket:[${inode}]`);
    return isTheirs ? [{ port: parseInt(port, 16), isLoopback: LOOPBACK.test(address) }] : [];
  });
}

/** Returns a reader of the share of time, since now, for which a hypervisor has withheld the cores. */
export function startStealClock(): () => number {
  const readTicks = (): { all: number; stolen: number } => {
    const ticks = read('stat').split(/\s+/, 9).slice(1).map(Number);
    return { all: ticks.reduce((sum, count) => sum + count, 0), stolen: ticks[7] ?? 0 };
  };
  const before = readTicks();
  return () => {
    const { all, stolen } = readTicks();
    return (stolen - before.stolen) / Math.max(all - before.all, 1);
  };
}

import type { Ability, Contender, Running } from './contender.js';
import { ownProcesses } from './launched.js';

export interface Other {
  url: string;
  key?: string;
  /** For its CPU time and memory. */
  pid?: number;
  can: Ability[];
}

/** A gateway that is already running. The benchmark neither pins nor stops it. */
export function byUrl({ url, key, pid, can }: Other): Contender {
  const running: Running = {
    url: url.replace(/(\/v1)?\/?$/, ''),
    headers: key ? { authorization: `Bearer ${key}` } : {},
    addsTools: can.includes('tools'),
    pids: () => (pid ? ownProcesses(pid) : []),
    stop: () => Promise.resolve(),
  };
  return { name: 'other', title: new URL(url).host, can, install: () => async () => running };
}

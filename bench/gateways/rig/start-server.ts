import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, prebuild } from '../load/connection.js';
import { descendantsOf, listeningSockets } from './proc.js';

export interface Program {
  command: string[];
  /** All that it gets, beside `PATH` and a `HOME` of its own. */
  env?: Record<string, string>;
  /** It is ready when this path answers with a status under 500, and with this text. */
  ready?: { path: string; says?: string };
}

export interface Server {
  pid: number;
  startMs: number;
  stop: () => Promise<void>;
}

const START_MS = 120_000;
const STOP_MS = 10_000;
const POLL_MS = 5;

export function killAll(pids: number[]): void {
  for (const pid of pids) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It has ended by itself.
    }
  }
}

/** Runs a program, with its output going to a file, until it is ready. It must listen on loopback alone. */
export async function startServer(
  { command: [file = '', ...args], env, ready = { path: '/' } }: Program,
  { folder, url, headers = {} }: { folder: string; url: string; headers?: Record<string, string> },
): Promise<Server> {
  const logFile = join(folder, 'output.log');
  const log = openSync(logFile, 'a');
  const began = performance.now();
  // Detached, so that Ctrl-C reaches only the benchmark, which can then still find every descendant.
  const child = spawn(file, args, {
    cwd: folder,
    env: { PATH: process.env.PATH, HOME: folder, ...env },
    stdio: ['ignore', log, log],
    detached: true,
  });
  closeSync(log);
  let end: string | undefined;
  const ended = new Promise<string>((resolve) => {
    child.on('error', ({ message }) => resolve(message));
    child.on('exit', (code, signal) => resolve(`it exited with ${code ?? signal}`));
  }).then((how) => (end = how));
  const family = (): number[] => (child.pid && !end ? [child.pid, ...descendantsOf(child.pid)] : []);

  /** Gently at first, so that a profile is written. */
  async function stop(): Promise<void> {
    const [, ...descendants] = family();
    child.kill();
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_MS);
    await ended;
    clearTimeout(timer);
    killAll(descendants);
  }

  try {
    while (!(await answers(new URL(url + ready.path), headers, ready.says))) {
      if (end || performance.now() - began > START_MS) {
        const lastWords = readFileSync(logFile, 'utf8').trim().slice(-300);
        throw new Error(`did not start: ${end ?? `not ready after ${START_MS / 1000} s`}: ${lastWords}`);
      }
      await sleep(POLL_MS);
    }
    const startMs = performance.now() - began;
    const sockets = listeningSockets(family());
    const exposed = sockets.find(({ isLoopback }) => !isLoopback);
    if (exposed) throw new Error(`stopped, because it listens beyond loopback on port ${exposed.port}`);
    if (!child.pid || !sockets.some(({ port }) => port === Number(new URL(url).port)))
      throw new Error(`did not start: another program answers at ${url}`);
    return { pid: child.pid, startMs, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function answers(url: URL, headers: Record<string, string>, says = ''): Promise<boolean> {
  const connection = new Connection(url);
  const reply = await connection.send(prebuild(url, headers)('')).catch(() => undefined);
  connection.close();
  return reply !== undefined && reply.status < 500 && reply.body.includes(says);
}

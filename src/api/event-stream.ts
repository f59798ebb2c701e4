import type { Response } from 'express';
import { settlesWithin } from '../base/wait.js';
import { exchangeOf } from './exchange.js';

export const EVENT_STREAM_HEADERS: Record<string, string> = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache, no-transform',
  // Without it, nginx holds a stream back until its buffer is full.
  'x-accel-buffering': 'no',
};

export const IDLE_COMMENT = ': keep-alive\n\n';

/** Writes at intervals, so that proxies and clients do not take silence for death. */
export function keepAlive(res: Response, seconds: number, idle = (): string => IDLE_COMMENT): void {
  const timer = setInterval(() => {
    if (!res.writableEnded && !res.writableNeedDrain) res.write(idle());
  }, seconds * 1000);
  res.on('close', () => clearInterval(timer));
  if (res.destroyed) clearInterval(timer);
}

/** Resolves when a slow client has caught up, and rejects if it leaves. */
export async function drained(res: Response): Promise<void> {
  const { signal } = exchangeOf(res);
  await settlesWithin(new Promise((resolve) => res.once('drain', resolve)), Infinity, signal);
  signal.throwIfAborted();
}

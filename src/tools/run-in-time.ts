import type { Log } from '../base/log.js';
import type { Signal } from '../base/signal.js';
import { CallError } from './call-error.js';
import type { ClientLink } from './client-link.js';
import type { CallerHeaders, Progress, SourceRequest, ToolSource } from './source.js';
import { TimeLimit } from './time-limit.js';

export interface Caller {
  /** Identifies the caller's key. */
  callerId: string;
}

export interface CallContext extends Caller {
  signal: Signal;
  log: Log;
  onProgress?: (progress: Progress) => void;
  /** Only at the MCP doors. */
  client?: ClientLink;
  callerHeaders?: CallerHeaders | undefined;
}

export interface TimedWork<T> {
  source: ToolSource;
  /** What an error calls it. */
  subject: { kind: 'Tool' | 'Prompt' | 'Resource'; name: string };
  run: (request: SourceRequest) => Promise<T>;
}

/** Ends at the time-out or when the caller leaves, even if the source ignores its signal. */
export async function runInTime<T>(
  work: TimedWork<T>,
  { signal, onProgress, client, callerHeaders }: CallContext,
  defaultSeconds: number,
): Promise<T> {
  if (signal.aborted) throw cancelled(work);
  const seconds = work.source.timeout ?? defaultSeconds;
  const stop = new AbortController();
  let fail!: (error: unknown) => void;
  const giveUp = (error: CallError): void => {
    fail(error);
    stop.abort(error.message);
  };
  const cancel = (): void => giveUp(cancelled(work));
  const limit = new TimeLimit(seconds * 1000, () => giveUp(timedOut(work, seconds)));
  signal.addEventListener('abort', cancel);
  try {
    return await new Promise<T>((resolve, reject) => {
      fail = reject;
      const exempt = (wait: Promise<unknown>): void => limit.exempt(wait);
      work.run({ signal: stop.signal, onProgress, client, callerHeaders, exempt }).then(resolve, reject);
    });
  } finally {
    limit.end();
    signal.removeEventListener('abort', cancel);
  }
}

function cancelled({ subject: { kind, name } }: TimedWork<unknown>): CallError {
  return new CallError('cancelled', `The call to ${kind.toLowerCase()} "${name}" was cancelled.`);
}

function timedOut({ source, subject: { kind, name } }: TimedWork<unknown>, seconds: number): CallError {
  const setting =
    source.timeout === undefined ? '"tools.timeout"' : `the "timeout" of server "${source.name}"`;
  return new CallError(
    'timeout',
    `${kind} "${name}" timed out after ${seconds} s and was cancelled; it may have done part of its work. The limit is ${setting}.`,
  );
}

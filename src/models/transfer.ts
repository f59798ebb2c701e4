import type { IncomingHttpHeaders } from 'node:http';
import type { Dispatcher } from 'undici';
import type { Convoy } from '../base/convoy.js';
import type { Signal } from '../base/signal.js';

export interface ResponseHead {
  statusCode: number;
  headers: IncomingHttpHeaders;
}

export type ReplyBody = Pick<Transfer, 'read'>;

/** With this much unread, the socket is left alone until the reader has caught up. */
const MAX_UNREAD_BYTES = 64 * 1024;

/**
 * One response as it arrives from `Dispatcher.dispatch`. undici's `request()` would wrap it in a
 * Node stream, which costs more per reply than parsing it does.
 */
export class Transfer implements Dispatcher.DispatchHandler, AsyncIterable<Buffer> {
  readonly #signal: Signal;
  readonly #convoy: Convoy;
  #head: ResponseHead | undefined;
  #controller: Dispatcher.DispatchController | undefined;
  #unread: Buffer[] = [];
  #unreadBytes = 0;
  #isDiscarded = false;
  #ending: { error?: unknown } | undefined;
  #reader: (() => void) | undefined;

  readonly #onAbort = (): void => this.cancel(this.#signal.reason);

  constructor(signal: Signal, convoy: Convoy) {
    this.#convoy = convoy;
    this.#signal = signal;
    signal.throwIfAborted();
    signal.addEventListener('abort', this.#onAbort);
  }

  async head(): Promise<ResponseHead> {
    if (!this.#head && !this.#ending) await this.#news();
    if (!this.#head) throw this.#ending?.error;
    return this.#head;
  }

  /** All that has arrived since the last read; `undefined` at the end. What came before a failure comes first. */
  async read(): Promise<Buffer | undefined> {
    while (this.#unread.length === 0 && !this.#ending) await this.#news();
    const pieces = this.#unread;
    if (pieces.length === 0) {
      if (this.#ending && 'error' in this.#ending) throw this.#ending.error;
      return undefined;
    }
    const bytes = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces, this.#unreadBytes);
    this.#forget();
    return bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer, void, void> {
    try {
      for (let bytes; (bytes = await this.read());) yield bytes;
    } finally {
      this.cancel();
    }
  }

  /** Drops the rest as it comes, so that the connection can serve another request. */
  discard(): void {
    this.#isDiscarded = true;
    this.#forget();
  }

  /** Closes the connection, unless the response is complete. */
  cancel(reason?: unknown): void {
    if (this.#ending) return;
    const error = reason ?? new Error('The response was no longer needed.');
    this.#unread = [];
    this.#end({ error });
    this.#controller?.abort(error as Error);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#ending) controller.abort(this.#ending.error as Error);
  }

  onResponseStart(
    controller: Dispatcher.DispatchController,
    statusCode: number,
    headers: IncomingHttpHeaders,
  ): void {
    if (statusCode < 200) return;
    this.#head = { statusCode, headers };
    // They would keep the first read from the socket alive.
    controller.rawHeaders = null;
    this.#wake();
  }

  onResponseData(controller: Dispatcher.DispatchController, bytes: Buffer): void {
    if (this.#isDiscarded || bytes.length === 0) return;
    this.#unread.push(bytes);
    if ((this.#unreadBytes += bytes.length) > MAX_UNREAD_BYTES) controller.pause();
    this.#wake();
  }

  onResponseEnd(): void {
    this.#end({});
  }

  onResponseError(_controller: unknown, error: Error): void {
    this.#end({ error });
  }

  #end(ending: { error?: unknown }): void {
    if (this.#ending) return;
    this.#ending = ending;
    this.#signal.removeEventListener('abort', this.#onAbort);
    this.#wake();
  }

  #forget(): void {
    this.#unread = [];
    this.#unreadBytes = 0;
    if (!this.#ending) this.#controller?.resume();
  }

  #news(): Promise<void> {
    return new Promise((resolve) => (this.#reader = resolve));
  }

  #wake(): void {
    if (this.#reader) void this.#convoy.join().then(this.#reader);
    this.#reader = undefined;
  }
}

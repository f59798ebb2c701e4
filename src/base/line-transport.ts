import type { Writable } from 'node:stream';
import winston from 'winston';

/** Where winston keeps an entry's finished line. */
const MESSAGE = Symbol.for('message');

/** Writes the lines of requests that end together in one system call, before any further I/O is read. */
export class LineTransport extends winston.transports.Stream {
  readonly #stream: Writable;
  #unwritten = '';

  readonly #flush = (): void => {
    const text = this.#unwritten;
    this.#unwritten = '';
    if (text) this.#stream.write(text);
  };

  constructor(stream: Writable) {
    super({ stream });
    this.#stream = stream;
  }

  override log(entry: { level: string; [MESSAGE]: string }, next: () => void): void {
    if (!this.#unwritten) void Promise.resolve().then(this.#flush);
    this.#unwritten += `${entry[MESSAGE]}\n`;
    // These may be the last words before an exit.
    if (entry.level === 'warn' || entry.level === 'error') this.#flush();
    next();
  }
}

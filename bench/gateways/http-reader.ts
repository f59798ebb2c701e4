export interface MessageHandlers {
  head: (head: string) => void;
  data: (bytes: string) => void;
  end: () => void;
}

/**
 * Reads HTTP/1.1 messages from a socket's bytes, held as Latin-1 strings. With `node:http`, the load
 * and the model together would cost more than the gateway between them, and so set its throughput.
 */
export class HttpReader {
  readonly #on: MessageHandlers;
  #state: 'head' | 'body' | 'chunk size' | 'chunk' | 'trailer' = 'head';
  #unread = '';
  /** Of the body, or of the chunk and its closing CRLF. */
  #left = 0;

  constructor(handlers: MessageHandlers) {
    this.#on = handlers;
  }

  push(bytes: string): void {
    const text = this.#unread + bytes;
    let at = 0;
    while (at < text.length) {
      if (this.#state === 'body' || this.#state === 'chunk') {
        at = this.#readData(text, at);
        continue;
      }
      const mark = this.#state === 'head' ? '\r\n\r\n' : '\r\n';
      const end = text.indexOf(mark, at);
      if (end < 0) break;
      this.#readFraming(text.slice(at, end));
      at = end + mark.length;
    }
    this.#unread = text.slice(at);
  }

  #readData(text: string, at: number): number {
    const taken = Math.min(this.#left, text.length - at);
    const data = Math.min(taken, this.#state === 'chunk' ? this.#left - 2 : taken);
    if (data > 0) this.#on.data(text.slice(at, at + data));
    this.#left -= taken;
    if (this.#left === 0) {
      if (this.#state === 'chunk') this.#state = 'chunk size';
      else this.#end();
    }
    return at + taken;
  }

  #readFraming(line: string): void {
    if (this.#state === 'head') {
      this.#on.head(line);
      this.#left = Number(/\ncontent-length: *(\d+)/i.exec(line)?.[1] ?? 0);
      if (this.#left > 0) this.#state = 'body';
      else if (/\ntransfer-encoding: *chunked/i.test(line)) this.#state = 'chunk size';
      else this.#end();
    } else if (this.#state === 'chunk size') {
      const size = parseInt(line, 16);
      this.#left = size + 2;
      this.#state = size > 0 ? 'chunk' : 'trailer';
    } else if (line === '') this.#end();
  }

  #end(): void {
    this.#state = 'head';
    this.#on.end();
  }
}

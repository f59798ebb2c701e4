import type { Response } from 'express';

const MAX_UNREAD_CHARS = 2 ** 20;

/**
 * Bounds the progress and log messages that wait on one stream. A server cannot be paused for one
 * slow client, so that client loses them instead. Results and questions are never dropped.
 */
export class Backlog {
  readonly #stream: Response;
  /** Counted here, since the SDK keeps a queue of its own in front of the response. */
  #unread = 0;

  constructor(stream: Response) {
    this.#stream = stream;
  }

  admits(message: object): boolean {
    if (!this.#stream.writableNeedDrain) this.#unread = 0;
    else if (this.#unread > MAX_UNREAD_CHARS) return false;
    else this.#unread += JSON.stringify(message).length;
    return true;
  }
}

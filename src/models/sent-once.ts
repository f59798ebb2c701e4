import type { Readable } from 'node:stream';
import type { ModelRequest } from './model-request.js';
import type { RoundPost } from './wire-format.js';

class Pieces {
  readonly #unsent: Buffer[];

  constructor(bytes: Buffer) {
    this.#unsent = [bytes];
  }

  [Symbol.iterator](): Iterator<Buffer> {
    return this.#unsent.splice(0).values();
  }
}

/** For a stream: undici keeps a request's body until the response ends, and this one lets go when it is sent. */
export function sentOnce(post: RoundPost): ModelRequest {
  const headers = { 'content-length': String(post.body.length), ...post.headers };
  // undici takes any iterable, though its types do not say so.
  return { ...post, headers, body: new Pieces(post.body) as unknown as Readable };
}

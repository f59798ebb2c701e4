import type { Readable } from 'node:stream';

class Pieces {
  readonly #unsent: Buffer[];

  constructor(bytes: Buffer) {
    this.#unsent = [bytes];
  }

  [Symbol.iterator](): Iterator<Buffer> {
    return this.#unsent.splice(0).values();
  }
}

/** A request body that lets go of its bytes when they are sent. undici keeps a body until the response ends. */
export function sentOnce(bytes: Buffer): Readable {
  // It takes any iterable, though its types do not say so.
  return new Pieces(bytes) as unknown as Readable;
}

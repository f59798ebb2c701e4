import { StringDecoder } from 'node:string_decoder';
import { badReply } from './model-errors.js';

const MAX_REPLY_BYTES = 256 * 2 ** 20;

/** Decodes a reply piece by piece, within the limit on its size. */
export class ReplyText {
  // Making a `TextDecoder` costs ten times as much.
  readonly #decoder = new StringDecoder();
  #size = 0;
  #hasBegun = false;

  of(bytes: Buffer): string {
    if ((this.#size += bytes.length) > MAX_REPLY_BYTES)
      throw badReply(`is over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MB`);
    const text = this.#decoder.write(bytes);
    if (this.#hasBegun || text === '') return text;
    this.#hasBegun = true;
    return text.startsWith('\ufeff') ? text.slice(1) : text;
  }
}

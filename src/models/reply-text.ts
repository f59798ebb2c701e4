import type { ByteText } from '../base/byte-text.js';
import { badReply } from './model-errors.js';

export const MAX_REPLY_BYTES = 256 * 2 ** 20;

/** A model's reply piece by piece, within the limit on its size. */
export class ReplyText {
  #size = 0;

  /** Throws past the limit. `undefined`, the end, stays as it is. */
  take(bytes: Buffer | undefined): ByteText | undefined {
    if (bytes && (this.#size += bytes.length) > MAX_REPLY_BYTES)
      throw badReply(`is over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MB`);
    return bytes?.toString('latin1');
  }
}

import type { ByteText } from '../base/byte-text.js';
import { badReply } from './model-errors.js';
import type { Transfer } from './transfer.js';

export type ReplyBody = Pick<Transfer, 'read'>;

const MAX_REPLY_BYTES = 256 * 2 ** 20;

/** Reads a model's reply piece by piece, within the limit on its size. */
export class ReplyReader {
  readonly #body: ReplyBody;
  #size = 0;

  constructor(body: ReplyBody) {
    this.#body = body;
  }

  /** `undefined` at the end. */
  async read(): Promise<ByteText | undefined> {
    const bytes = await this.#body.read();
    if (bytes && (this.#size += bytes.length) > MAX_REPLY_BYTES)
      throw badReply(`is over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MB`);
    return bytes?.toString('latin1');
  }
}

const NEWLINE = 0x0a;

/** Cuts a stream of bytes into lines of text. */
export class LineReader {
  readonly #maxBytes: number;
  #start: Buffer[] = [];
  #startBytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** The lines that this chunk completes, or `undefined` if one is over the limit. */
  linesIn(chunk: Buffer): string[] | undefined {
    const end = chunk.lastIndexOf(NEWLINE) + 1;
    if (this.#startBytes + (end > 0 ? chunk.indexOf(NEWLINE) : chunk.length) > this.#maxBytes)
      return undefined;
    if (end === 0) {
      this.#start.push(chunk);
      this.#startBytes += chunk.length;
      return [];
    }
    const text = Buffer.concat([...this.#start, chunk.subarray(0, end - 1)]).toString();
    this.#start = end < chunk.length ? [chunk.subarray(end)] : [];
    this.#startBytes = chunk.length - end;
    return text.split('\n');
  }
}

import { Duplex } from 'node:stream';

export type Frame = { kind: 'open' | 'more' | 'close' } | { kind: 'data'; base64: string; isLast: boolean };

/** In base64 and with its envelope, this stays below the 8,000 bytes of a NOTIFY. */
const FRAME_BYTES = 5700;
/** No more is sent until the other end asks, so a slow reader fills neither our heap nor PostgreSQL's queue. */
const WINDOW_BYTES = 45 * FRAME_BYTES;

/** One end of a byte stream between two replicas. It stands in for a socket, so Node's HTTP runs over it. */
export class Tunnel extends Duplex {
  readonly #send: (frames: Frame[]) => void;
  #onMore: (() => void) | undefined;
  #owesMore = false;
  #isPeerGone = false;

  constructor(send: (frames: Frame[]) => void) {
    super({ allowHalfOpen: false });
    this.#send = send;
    // HTTP stops listening once it has let go of a socket.
    this.on('error', () => undefined);
  }

  /** Calls back when the other end has accepted. */
  open(onAccepted: () => void): void {
    this.#onMore = onAccepted;
    this.#send([{ kind: 'open' }]);
  }

  receive(frame: Frame): void {
    if (this.#isPeerGone) return;
    switch (frame.kind) {
      case 'open':
        return this.#send([{ kind: 'more' }]);
      case 'more':
        return this.#wake();
      case 'close':
        // What has arrived can still be read.
        this.#isPeerGone = true;
        this.push(null);
        return this.#wake();
      case 'data':
        this.#owesMore = frame.isLast;
        if (this.push(Buffer.from(frame.base64, 'base64'))) this._read();
    }
  }

  override _read(): void {
    if (!this.#owesMore || this.#isPeerGone) return;
    this.#owesMore = false;
    this.#send([{ kind: 'more' }]);
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    this.#sendWindows(Buffer.concat(chunks.map(({ chunk }) => chunk)), done);
  }

  /** There is no half-closing: the end that stops writing has had all that it wants. */
  override _final(done: () => void): void {
    done();
    this.once('finish', () => this.destroy());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (!this.#isPeerGone) this.#send([{ kind: 'close' }]);
    this.#isPeerGone = true;
    done(error);
  }

  #sendWindows(bytes: Buffer, done: () => void): void {
    if (bytes.length === 0 || this.#isPeerGone) return done();
    const end = Math.min(bytes.length, WINDOW_BYTES);
    const frames: Frame[] = [];
    for (let at = 0; at < end; at += FRAME_BYTES) {
      const next = at + FRAME_BYTES;
      frames.push({ kind: 'data', base64: bytes.toString('base64', at, next), isLast: next >= end });
    }
    this.#onMore = (): void => this.#sendWindows(bytes.subarray(end), done);
    this.#send(frames);
  }

  #wake(): void {
    const onMore = this.#onMore;
    this.#onMore = undefined;
    onMore?.();
  }
}

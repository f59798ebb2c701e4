/** A step of a parser. It yields when it needs the next piece of text. */
export type Reading<T> = Generator<void, T, void>;

const SPACE = /\s*/y;

/**
 * Text that arrives in pieces, for a parser that reads it once and never goes back. The parser cannot
 * see where a piece ends, so no split changes its result. What it reads is shown at once, unless held.
 */
export class Tape {
  /** The last character read. */
  previous = '\n';
  #piece = '';
  #at = 0;
  #isEnded = false;
  #shown = '';
  #held: string | undefined;
  #sinceCut = '';

  /** `undefined` ends the text. */
  feed(piece: string | undefined): void {
    this.#piece = piece ?? '';
    this.#at = 0;
    this.#isEnded = piece === undefined;
  }

  /** What has become visible since this was last asked. */
  takeShown(): string {
    const shown = this.#shown;
    this.#shown = '';
    return shown;
  }

  show(text: string): void {
    this.#shown += text;
  }

  hold(): void {
    this.#held ??= '';
  }

  /** Stops holding, and returns what was held instead of showing it. */
  drop(): string {
    const held = this.#held ?? '';
    this.#held = undefined;
    this.#sinceCut = '';
    return held;
  }

  release(): void {
    this.show(this.drop());
  }

  /** The held text since the last cut. */
  cut(): string {
    const text = this.#sinceCut;
    this.#sinceCut = '';
    return text;
  }

  /** The next character, without reading it; empty at the end. */
  *peek(): Reading<string> {
    while (this.#at === this.#piece.length && !this.#isEnded) yield;
    return this.#piece.charAt(this.#at);
  }

  /** Reads the character that `peek` gave. */
  advance(): void {
    this.#readTo(Math.min(this.#at + 1, this.#piece.length));
  }

  /** Reads a run of characters and returns its length. `run` is sticky, of the form `[…]*`. */
  *skip(run: RegExp = SPACE): Reading<number> {
    for (let length = 0; ; yield) {
      run.lastIndex = this.#at;
      run.test(this.#piece);
      length += run.lastIndex - this.#at;
      this.#readTo(run.lastIndex);
      if (this.#at < this.#piece.length || this.#isEnded) return length;
    }
  }

  /** Reads for as long as the text may be one of `words`, and returns the one that it is. */
  *match(...words: readonly string[]): Reading<string | undefined> {
    for (let length = 0; ; length++) {
      const whole = words.find((word) => word.length === length);
      if (whole !== undefined && words.length === 1) return whole;
      const char = yield* this.peek();
      words = words.filter((word) => word[length] === char);
      if (words.length === 0) return whole;
      this.advance();
    }
  }

  /** Reads up to and including a tag that begins with `<`. False if the text ends first. */
  *skipPast(tag: string): Reading<boolean> {
    do {
      yield* this.skip(/[^<]*/y);
      if (yield* this.match(tag)) return true;
    } while (yield* this.peek());
    return false;
  }

  #readTo(end: number): void {
    if (end === this.#at) return;
    const text = this.#piece.slice(this.#at, end);
    this.previous = this.#piece.charAt(end - 1);
    this.#at = end;
    if (this.#held === undefined) {
      this.#shown += text;
    } else {
      this.#held += text;
      this.#sinceCut += text;
    }
  }
}

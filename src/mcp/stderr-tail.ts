import { stripVTControlCharacters } from 'node:util';

const KEPT_LINES = 20;
const SHOWN_LINE_LENGTH = 500;
/** Longer than what is shown, so that a secret is whole when it is hidden, not cut in two. */
const KEPT_LINE_LENGTH = 8000;

/** The last lines of a server's stderr: usually the only clue to why it failed. */
export class StderrTail {
  readonly #redact: (text: string) => string;
  #lines: string[] = [];
  #unfinished = '';

  constructor(redact: (text: string) => string) {
    this.#redact = redact;
  }

  /** Returns the lines that this text completed. */
  append(text: string): string[] {
    const lines = (this.#unfinished + text).split(/\r?\n|\r/).map((line) => line.slice(0, KEPT_LINE_LENGTH));
    this.#unfinished = lines.pop() ?? '';
    const finished = lines.filter((line) => line.trim() !== '');
    this.#lines = [...this.#lines, ...finished].slice(-KEPT_LINES);
    return finished;
  }

  lines(): string[] {
    return [...this.#lines, ...(this.#unfinished ? [this.#unfinished] : [])].map((line) =>
      this.#redact(stripVTControlCharacters(line)).slice(0, SHOWN_LINE_LENGTH),
    );
  }
}

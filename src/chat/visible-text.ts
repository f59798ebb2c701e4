import type { Delta } from '../models/round.js';

const TEXT_FIELDS = ['content', 'reasoning_content', 'reasoning'];

/** Decides what a stream shows of each round's text, so that several rounds read as one reply. */
export class VisibleText {
  readonly #holdsText: boolean;
  #held: Delta[] = [];
  /** The last character shown of each kind of text. */
  readonly #endings = new Map<string, string>();
  /** The kinds of text that an earlier round left in the middle of a line. */
  #unfinished: string[] = [];

  /** `holdsText`: only the last round's text may be shown, which is known when that round ends. */
  constructor(holdsText: boolean) {
    this.#holdsText = holdsText;
  }

  /** What to show now. */
  pass(deltas: Delta[]): Delta[] {
    const shown = this.#holdsText ? deltas.flatMap((delta) => this.#holdBack(delta)) : deltas;
    for (const { fields } of shown) {
      for (const key of TEXT_FIELDS) {
        const text = fields[key];
        if (typeof text !== 'string' || text === '') continue;
        if (this.#unfinished.includes(key)) {
          this.#unfinished = this.#unfinished.filter((other) => other !== key);
          if (!/^\s/.test(text)) fields[key] = `\n\n${text}`;
        }
        this.#endings.set(key, text.slice(-1));
      }
    }
    return shown;
  }

  /** The round was not the last. */
  nextRound(): void {
    this.#held = [];
    this.#unfinished = [...this.#endings].flatMap(([key, ending]) => (ending.trim() === '' ? [] : key));
  }

  /** What was held back of the current round. */
  get held(): Delta[] {
    return this.#held;
  }

  #holdBack(delta: Delta): Delta[] {
    const { content, ...others } = delta.fields;
    if (!content) return [delta];
    this.#held.push({ ...delta, fields: { content } });
    return Object.values(others).some(Boolean) ? [{ ...delta, fields: others, choice: {} }] : [];
  }
}

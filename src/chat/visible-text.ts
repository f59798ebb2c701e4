import { SHOWN_TEXT_FIELDS, type Delta } from '../models/round.js';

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
    for (const key of SHOWN_TEXT_FIELDS) {
      const hasText = ({ fields }: Delta): boolean => typeof fields[key] === 'string' && fields[key] !== '';
      const last = shown.findLast(hasText);
      if (!last) continue;
      this.#endings.set(key, String(last.fields[key]).slice(-1));
      if (!this.#unfinished.includes(key)) continue;
      this.#unfinished = this.#unfinished.filter((other) => other !== key);
      const { fields } = shown.find(hasText) ?? last;
      if (!/^\s/.test(String(fields[key]))) fields[key] = `\n\n${String(fields[key])}`;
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

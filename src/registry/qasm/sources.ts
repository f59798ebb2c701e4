import { LIMITS, tooLarge } from './limits.js';
import { Fault, type Place, placed, QasmError } from './qasm-error.js';

export interface Source {
  text: string;
  /** The offset of its first character. */
  base: number;
  label: string | undefined;
}

/** The texts of one compilation, laid end to end so that one number says where anything is. */
export class Sources {
  readonly #sources: Source[] = [];
  readonly #bases: number[] = [];
  readonly #lineStarts = new Map<Source, number[]>();
  readonly #warnings = new Map<string, string>();
  length = 0;

  add(written: string, label?: string): Source {
    const plain = written.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
    const source = { text: plain.endsWith('\n') ? plain : `${plain}\n`, base: this.length, label };
    this.#sources.push(source);
    this.#bases.push(source.base);
    this.length += source.text.length + 1;
    if (this.length > LIMITS.characters) {
      throw tooLarge(source.base, 'Too many characters', LIMITS.characters, 'Split the program.');
    }
    return source;
  }

  slice(start: number, end: number): string {
    const { text, base } = this.#holding(start);
    return text.slice(start - base, end - base);
  }

  locate(at: number): Place {
    const source = this.#holding(at);
    const starts = this.#lineStarts.get(source) ?? lineStarts(source.text);
    this.#lineStarts.set(source, starts);
    const offset = Math.min(at - source.base, source.text.length - 1);
    const line = lastNotAbove(starts, offset);
    const place = { line: line + 1, column: offset - (starts[line] ?? 0) + 1 };
    return source.label === undefined ? place : { ...place, source: source.label };
  }

  /** A place in a loop is passed many times, and warns once. */
  warn(at: number | undefined, text: string): void {
    const key = `${at ?? ''} ${text}`;
    if (this.#warnings.has(key)) return;
    if (this.#warnings.size >= LIMITS.warnings) this.#warnings.set('', 'Further warnings are left out.');
    else this.#warnings.set(key, at === undefined ? text : placed(this.locate(at), text));
  }

  get warnings(): string[] {
    return [...this.#warnings.values()];
  }

  /** Runs the work, and gives any fault in it a line and a column. */
  explain<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof Fault) throw new QasmError(error.code, error.message, this.locate(error.at));
      // Each kind of nesting is limited, but several kinds inside one another can still fill the stack.
      if (!String(error).includes('Maximum call stack')) throw error;
      throw new QasmError('qasm_too_large', 'The program nests too deeply. Flatten it.', this.locate(0));
    }
  }

  #holding(at: number): Source {
    return this.#sources[lastNotAbove(this.#bases, at)] ?? { text: '\n', base: 0, label: undefined };
  }
}

function lineStarts(text: string): number[] {
  const starts = [0];
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) starts.push(end + 1);
  return starts;
}

function lastNotAbove(ascending: readonly number[], limit: number): number {
  let [low, high] = [0, ascending.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((ascending[middle] ?? 0) <= limit) low = middle;
    else high = middle;
  }
  return low;
}

import { checkNesting } from '../limits.js';
import { Fault, quote } from '../qasm-error.js';
import type { Source } from '../sources.js';
import { VERSION_2_KEYWORDS, VERSION_3_KEYWORDS } from './keywords.js';
import type { Version } from './tree.js';

type TokenKind = 'name' | 'number' | 'string' | 'symbol' | 'region' | 'region-end' | 'end';

/** Sticky patterns keep their position, so each scanner has its own. */
const patterns = (): [TokenKind, RegExp][] => [
  ['name', /[\p{L}\p{Nl}_][\p{L}\p{Nl}\d_]*|\$\d+/uy],
  [
    'number',
    /0[xX][\da-fA-F_]+|0[bB][01_]+|0o[0-7_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d+)?(?:[ \t]*(?:im|dt|[nuµμm]?s)\b)?/y,
  ],
  ['symbol', /->|\+\+|&&|\|\||(?:\*\*|<<|>>|[-+*/%&|^~<>=!])=?|[:@#]/y],
  ['string', /"[^"\n]*"|'[^'\n]*'/y],
];

const PUNCTUATION = '[](){},;';

const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const isAsciiLetter = (code: number): boolean =>
  (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95;

/** Reads one token at a time, so that the parser can take a line or a block as raw text. */
export class Scanner {
  kind: TokenKind = 'end';
  text = '';
  /** Where the current token starts, and where the one before it ended. */
  at = 0;
  passed = 0;
  usesVersion3 = false;
  readonly #patterns = patterns();
  readonly #region = /\/\/[ \t]*@(?:(end_gadget)\b.*|gadget[ \t]+(?:"[^"\n]+"|[^\s(]+))/y;
  readonly #plainRest = /(?:[^;{}@#/"']|\/(?![/*])){0,500};/y;
  #position = 0;
  #limit: number;
  #depth = 0;

  constructor(
    private readonly source: Source,
    readonly version: Version,
  ) {
    this.#limit = source.text.length;
    this.next();
  }

  /** Moves on, and returns the text of the token that it leaves. */
  next(): string {
    const left = this.text;
    this.passed = this.source.base + this.#position;
    this.#scan();
    return left;
  }

  is(text: string): boolean {
    return this.text === text;
  }

  isKind(kind: TokenKind): boolean {
    return this.kind === kind;
  }

  isKeyword(): boolean {
    return (this.version === 2 ? VERSION_2_KEYWORDS : VERSION_3_KEYWORDS).has(this.text);
  }

  /** Tests the raw text that follows the current token. */
  isBefore(pattern: RegExp): boolean {
    return pattern.test(this.source.text.slice(this.#position, this.#position + 200));
  }

  take(text: string): boolean {
    if (this.text !== text) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (this.take(text)) return;
    // A missing semicolon belongs to the line that it should have ended.
    throw this.unexpected(`"${text}"`, text === ';' ? this.passed : this.at);
  }

  name(): string {
    if (this.kind !== 'name' || this.isKeyword()) throw this.unexpected('a name');
    return this.next();
  }

  string(): string {
    if (this.kind !== 'string') throw this.unexpected('a name in quotes');
    return this.next().slice(1, -1);
  }

  /** Takes a name and its index in one step if they are written like `q[3]`, and returns the index. */
  takeElement(): number | undefined {
    const { text } = this.source;
    if (this.kind !== 'name' || text[this.#position] !== '[' || this.isKeyword()) return undefined;
    let end = this.#position + 1;
    let index = 0;
    for (; isDigit(text.charCodeAt(end)); end++) index = index * 10 + text.charCodeAt(end) - 48;
    const isWhole = text[end] === ']' && (text[end + 1] === ',' || text[end + 1] === ';');
    if (!isWhole || end === this.#position + 1 || index > 1e9) return undefined;
    this.#position = end + 1;
    this.next();
    return index;
  }

  /** Passes the next semicolon, unless a marker, a comment, a string or a block could come before it. */
  skipPlainStatement(): boolean {
    this.#plainRest.lastIndex = this.#position;
    if (!this.#plainRest.test(this.source.text)) return false;
    this.#position = this.#plainRest.lastIndex;
    this.next();
    return true;
  }

  /** Items with commas between them, up to but not including `close`. */
  list<T>(close: string, item: (scanner: Scanner) => T): T[] {
    if (this.text === close) return [];
    const first = item(this);
    if (!this.take(',') || this.text === close) return [first];
    const items = [first, item(this)];
    while (this.take(',') && this.text !== close) items.push(item(this));
    // A grown array has spare room, which adds up over a million statements.
    return items.length > 2 ? items.slice() : items;
  }

  unexpected(wanted: string, at = this.at): Fault {
    const end = this.#limit < this.source.text.length ? 'the end of the line' : 'the end of the source';
    const found = this.kind === 'end' ? end : quote(this.text);
    return new Fault(at, `Expected ${wanted} but found ${found}.`, 'qasm_syntax');
  }

  enter(): void {
    checkNesting(++this.#depth, this.at);
  }

  leave(levels = 1): void {
    this.#depth -= levels;
  }

  skipLine(): void {
    this.#position = this.#lineEnd();
    this.next();
  }

  /** Parses what follows the current token as if the source ended with its line. */
  restOfLine<T>(parse: () => T): T {
    const limit = this.#limit;
    this.#limit = this.#lineEnd();
    this.next();
    const result = parse();
    this.#limit = limit;
    this.next();
    return result;
  }

  /** Skips the next pair of braces, whose content is in another language. */
  skipBraces(): void {
    const { text, base } = this.source;
    let depth = 0;
    for (let index = this.at - base; index < this.#limit; index++) {
      if (text[index] === '{') depth++;
      if (text[index] !== '}' || --depth > 0) continue;
      this.#position = index + 1;
      this.next();
      return;
    }
    throw new Fault(this.at, 'This calibration has no closing "}".', 'qasm_syntax');
  }

  #lineEnd(): number {
    const end = this.source.text.indexOf('\n', this.#position);
    return end < 0 ? this.#limit : Math.min(end, this.#limit);
  }

  #scan(): void {
    const { text, base } = this.source;
    for (;;) {
      const start = this.#position;
      this.at = base + start;
      if (start >= this.#limit) return this.#found('end', start);
      const character = text.charAt(start);
      if (character === ' ' || character === '\n') this.#position++;
      else if (this.#matchAsciiName(start)) return;
      else if (PUNCTUATION.includes(character)) return this.#found('symbol', start + 1);
      else if (character === '/' && text[start + 1] === '/') {
        this.#region.lastIndex = start;
        const match = this.#region.exec(text);
        if (match) return this.#found(match[1] ? 'region-end' : 'region', this.#region.lastIndex);
        this.#position = this.#lineEnd();
      } else if (character === '/' && text[start + 1] === '*') {
        const end = text.indexOf('*/', start + 2);
        if (end < 0) throw new Fault(this.at, 'This comment has no closing "*/".', 'qasm_syntax');
        this.#position = end + 2;
      } else if (this.#match(start)) return;
      else if (character.trim() === '') this.#position++;
      else {
        const isQuote = character === '"' || character === "'";
        const problem = isQuote ? 'This string has no closing quote.' : `Unexpected ${quote(character)}.`;
        throw new Fault(this.at, problem, 'qasm_syntax');
      }
    }
  }

  /** Far quicker than the pattern for names in any script. */
  #matchAsciiName(start: number): boolean {
    const { text } = this.source;
    let end = start;
    let code = text.charCodeAt(end);
    if (!isAsciiLetter(code)) return false;
    while (isAsciiLetter(code) || isDigit(code)) code = text.charCodeAt(++end);
    if (code > 127) return false;
    this.#found('name', end);
    return true;
  }

  #match(start: number): boolean {
    for (const [kind, pattern] of this.#patterns) {
      pattern.lastIndex = start;
      if (!pattern.test(this.source.text)) continue;
      this.#found(kind, pattern.lastIndex);
      return true;
    }
    return false;
  }

  #found(kind: TokenKind, end: number): void {
    this.kind = kind;
    this.text = this.source.text.slice(this.#position, end);
    this.#position = end;
  }
}

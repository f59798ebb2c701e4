import type { OfferedTool } from '../round.js';
import { CallSyntax, type WrittenCall } from './call-syntax.js';
import { CLOSERS, FUNCTION, OPENERS, RESULT, RESULT_END, RESULT_OPENERS } from './markers.js';
import { skipJson } from './skip-json.js';
import { Tape, type Reading } from './tape.js';

export interface ReaderOptions {
  tools: readonly OfferedTool[];
  /** Whether JSON without a tag can be a call. */
  readsUntagged: boolean;
  /** Whether a call's text was copied from a tool's result. */
  isQuoted: (source: string) => boolean;
}

const PROSE = /[^<>[{`~]*/y;
const RUNS = { '`': /`*/y, '~': /~*/y };
const FENCE_LABELS = ['json', 'JSON', 'xml', 'tool', 'tool_call', 'tool_code'];
const MARKERS = [...OPENERS.keys(), FUNCTION, '<think>', RESULT];
const MARKERS_AFTER_CALL = [...new Set([...MARKERS, ...CLOSERS, ...RESULT_OPENERS, '</think>'])];
/** Each one is looked for in all results, so their number bounds the work. Later ones are text. */
const MAX_CALLS = 256;

/** Takes the calls out of a reply's text as it arrives, and passes all the rest on unchanged. */
export class CallReader {
  readonly calls: WrittenCall[] = [];
  readonly #options: ReaderOptions;
  readonly #tape = new Tape();
  readonly #syntax: CallSyntax;
  readonly #reading = this.#read();
  /** Nothing but space, reasoning and calls has come so far. */
  #isAtStart = true;
  #isAfterCall = false;
  #callsText = '';
  #callsSeen = 0;

  constructor(options: ReaderOptions) {
    this.#options = options;
    this.#syntax = new CallSyntax(this.#tape, options.tools);
  }

  /** Returns the text that may be shown now. `undefined` ends the reply. */
  push(piece: string | undefined): string {
    this.#tape.feed(piece);
    this.#reading.next();
    return this.#tape.takeShown();
  }

  *#read(): Reading<void> {
    const tape = this.#tape;
    for (;;) {
      if (this.#isAfterCall) tape.hold();
      if (this.#isAfterCall || this.#isAtStart) yield* tape.skip();
      this.#callsText += tape.drop();
      if ((yield* tape.skip(PROSE)) > 0) this.#isAtStart = this.#isAfterCall = false;

      const char = yield* tape.peek();
      if (char === '') return;
      const was = { isAtStart: this.#isAtStart, isAfterCall: this.#isAfterCall };
      this.#isAtStart = this.#isAfterCall = false;
      if (char === '`' || char === '~') yield* this.#code(char, was.isAtStart);
      else if (char === '>') yield* tape.skip(tape.previous === '\n' ? /[^\n]*/y : />*/y);
      else if (char === '{') yield* this.#braces(was.isAtStart);
      else yield* this.#marker(char, was);
      tape.release();
    }
  }

  *#marker(char: string, was: { isAtStart: boolean; isAfterCall: boolean }): Reading<void> {
    const tape = this.#tape;
    tape.hold();
    const marker = yield* tape.match(...(this.calls.length > 0 ? MARKERS_AFTER_CALL : MARKERS));
    if (marker === undefined) {
      if (was.isAtStart && char === '[' && tape.previous === '[') yield* this.#list();
    } else if (marker === FUNCTION) {
      this.#accept(yield* this.#syntax.functionTag());
    } else if (OPENERS.has(marker)) {
      const calls = yield* this.#syntax.tagged();
      // A closing tag may be missing at the end or before another tag, but not in mid-sentence.
      if (calls && (!OPENERS.get(marker)?.isPaired || '<['.includes(yield* tape.peek()))) this.#accept(calls);
    } else if (CLOSERS.includes(marker)) {
      if (was.isAfterCall) this.#accept([]);
    } else if (marker === '</think>') {
      // The chat template had opened the tag, so all that came before was reasoning.
      tape.show(this.#callsText);
      this.#callsText = '';
      this.calls.length = 0;
      this.#isAtStart = true;
    } else if (marker !== '<think>' && this.calls.length > 0) {
      yield* this.#dropInvention();
    } else {
      tape.release();
      yield* tape.skipPast(marker === RESULT ? RESULT_END : '</think>');
      this.#isAtStart = was.isAtStart && marker !== RESULT;
    }
  }

  *#braces(isAtStart: boolean): Reading<void> {
    const tape = this.#tape;
    if (this.#options.readsUntagged) {
      tape.hold();
      yield* this.#acceptIfLast(yield* this.#syntax.json(isAtStart ? 'first' : 'later'));
    } else {
      tape.advance();
      yield* tape.skip();
      if ((yield* tape.peek()) === '"') yield* skipJson(tape, 1);
    }
  }

  /** A reply that opens with `[`, which has been read. */
  *#list(): Reading<void> {
    const tape = this.#tape;
    if (!this.#options.readsUntagged) tape.release();
    yield* tape.skip();
    if (this.#options.readsUntagged && (yield* tape.peek()) === '{') {
      const calls = yield* this.#syntax.json('first');
      if (calls && (yield* tape.match(']'))) return yield* this.#acceptIfLast(calls);
    }
    tape.release();
    yield* skipJson(tape, 1);
  }

  /** Code only shows a call, unless the reply is nothing but fenced calls. */
  *#code(char: '`' | '~', isAtStart: boolean): Reading<void> {
    const tape = this.#tape;
    const mayBeCall = isAtStart && this.#options.readsUntagged && char === '`';
    if (mayBeCall) tape.hold();
    let length = yield* tape.skip(RUNS[char]);
    let calls: WrittenCall[] = [];
    while (mayBeCall && length >= 3) {
      const more = yield* this.#fenced();
      if (!more || (yield* tape.skip(RUNS[char])) < length || calls.length > MAX_CALLS) break;
      calls = calls.concat(more);
      yield* tape.skip();
      length = yield* tape.skip(RUNS[char]);
      if (length === 0) return yield* this.#acceptIfLast(calls);
    }
    tape.release();
    if (length >= 3) yield* this.#skipBlock(char, length);
    else if (char === '`') yield* this.#skipSpan(length);
  }

  *#fenced(): Reading<WrittenCall[] | undefined> {
    const tape = this.#tape;
    yield* tape.match(...FENCE_LABELS);
    yield* tape.skip();
    if ((yield* tape.peek()) !== '<') return yield* this.#syntax.json('first');
    const calls = (yield* tape.match('<tool_call>')) ? yield* this.#syntax.tagged() : undefined;
    if (calls && (yield* tape.match('</tool_call>'))) yield* tape.skip();
    return calls;
  }

  *#skipBlock(char: '`' | '~', length: number): Reading<void> {
    const tape = this.#tape;
    while (yield* tape.peek()) {
      yield* tape.skip(char === '`' ? /[^`]*/y : /[^~]*/y);
      if ((yield* tape.skip(RUNS[char])) >= length && (yield* tape.peek()).trim() === '') return;
    }
  }

  *#skipSpan(length: number): Reading<void> {
    for (let run = -1; run !== 0 && run !== length; run = yield* this.#tape.skip(RUNS['`']))
      yield* this.#tape.skip(/[^`\n]*/y);
  }

  /** Without a tag, JSON that the model goes on to talk about is an example. */
  *#acceptIfLast(calls: WrittenCall[] | undefined): Reading<void> {
    if (!calls) return;
    const tape = this.#tape;
    yield* tape.skip();
    if ((yield* tape.peek()) === '') return void this.#accept(calls);
    const marker = yield* tape.match(...CLOSERS, ...RESULT_OPENERS);
    if (marker && this.#accept(calls) && RESULT_OPENERS.includes(marker)) yield* this.#dropInvention();
  }

  #accept(calls: WrittenCall[] | undefined): boolean {
    if (!calls || (this.#callsSeen += calls.length) > MAX_CALLS) return false;
    if (calls.some(({ source }) => this.#options.isQuoted(source))) return false;
    this.calls.push(...calls);
    this.#callsText += this.#tape.drop();
    this.#isAfterCall = true;
    return true;
  }

  /** No tool has run yet, so this result is made up, as is all that the model concludes from it. */
  *#dropInvention(): Reading<void> {
    this.#tape.hold();
    yield* this.#tape.skip(/[^]*/y);
    this.#tape.drop();
  }
}

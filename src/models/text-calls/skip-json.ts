import type { Reading, Tape } from './tape.js';

const SCALARS = /[\s\w,:.+-]*/y;
const STRING_TEXT = /[^"\\]*/y;

/** Reads to the bracket that closes `depth` open ones. False if the text ends or stops being JSON first. */
export function* skipJson(tape: Tape, depth: number): Reading<boolean> {
  while (depth > 0) {
    yield* tape.skip(SCALARS);
    const char = yield* tape.peek();
    if (char === '' || !'"{}[]'.includes(char)) return false;
    tape.advance();
    if (char === '"') yield* skipString(tape);
    else depth += char === '{' || char === '[' ? 1 : -1;
  }
  return true;
}

/** Reads the rest of a string, and its closing quote. */
export function* skipString(tape: Tape): Reading<void> {
  for (;;) {
    yield* tape.skip(STRING_TEXT);
    if ((yield* tape.match('"', '\\')) !== '\\') return;
    yield* tape.peek();
    tape.advance();
  }
}

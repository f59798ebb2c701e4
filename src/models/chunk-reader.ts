import { decodeByteText, type ByteText } from '../base/byte-text.js';
import { isJsonObject, isList, tryParseJson, type JsonObject } from '../base/json.js';
import { isSubstantial, type RoundAssembler } from './round-assembler.js';
import { SHOWN_TEXT_FIELDS, type Delta } from './round.js';

/** A chunk with a gap where its text was, and what it meant. */
interface Frame {
  before: ByteText;
  after: ByteText;
  key: string;
  delta: Delta;
}

/** Where each chunk has something of its own, such as log probabilities, no frame fits, so one is seldom looked for. */
const TRIES = 3;
const RETRY_AFTER = 64;
// eslint-disable-next-line no-control-regex -- These are what a JSON string must escape.
const NEEDS_PARSING = /["\\\0-\x1f]/;
const PADDING = /,"obfuscation":"(\w{0,200})"}$/;
const TEXT_VALUE = /^( ?")((?:[^"\\]|\\.){1,1000})"/;

/**
 * Parses a stream's chunks. Most differ from the one before only in their text, and parsing them
 * whole would be most of a stream's cost. Of those, only the text is read.
 */
export class ChunkReader {
  readonly #assembler: RoundAssembler;
  #frame: Frame | undefined;
  #misses = 0;

  constructor(assembler: RoundAssembler) {
    this.#assembler = assembler;
  }

  /** As `RoundAssembler.add`, for a chunk's JSON. */
  read(json: ByteText, deltas: Delta[]): void {
    // The padding differs in each chunk, so it is taken off first.
    const padded = json.endsWith('"}') ? PADDING.exec(json) : null;
    const count = deltas.length;
    this.#read(padded ? `${json.slice(0, padded.index)}}` : json, deltas);
    const delta = deltas[count];
    if (delta && padded) delta.padding = padded[1];
  }

  #read(json: ByteText, deltas: Delta[]): void {
    const frame = this.#frame;
    const text = frame && textWithin(frame, json);
    if (text) {
      const { fields, choice, envelope } = frame.delta;
      const own = { ...fields };
      own[frame.key] = text;
      this.#assembler.addText(frame.key, text);
      deltas.push({ fields: own, choice, envelope });
      this.#misses = 0;
      return;
    }

    const chunk = tryParseJson(decodeByteText(json));
    const count = deltas.length;
    this.#assembler.add(chunk, deltas);
    const delta = deltas[count];
    this.#frame = delta && this.#misses++ % RETRY_AFTER < TRIES ? frameOf(json, chunk, delta) : undefined;
  }
}

function textWithin({ before, after }: Frame, json: ByteText): string | undefined {
  const end = json.length - after.length;
  // Comparing slices is several times as fast as `startsWith`.
  if (end < before.length || json.slice(0, before.length) !== before || json.slice(end) !== after)
    return undefined;
  const written = decodeByteText(json.slice(before.length, end));
  return NEEDS_PARSING.test(written) ? (tryParseJson(`"${written}"`) as string | undefined) : written;
}

function frameOf(json: ByteText, chunk: unknown, delta: Delta): Frame | undefined {
  const piece = onlyPieceOf(chunk) ?? {};
  const key = SHOWN_TEXT_FIELDS.find((name) => piece[name]);
  const text = key && piece[key];
  if (!key || typeof text !== 'string') return undefined;
  // All else in the piece must be the same the second time as nothing.
  if (Object.keys(piece).some((name) => name !== key && name !== 'role' && isSubstantial(piece[name])))
    return undefined;

  const at = json.indexOf(`"${key}":`) + key.length + 3;
  const [, opening, written] = TEXT_VALUE.exec(json.slice(at)) ?? [];
  if (!opening || !written) return undefined;
  const start = at + opening.length;
  const [before, after] = [json.slice(0, start), json.slice(start + written.length)];
  // The name may also stand elsewhere in the chunk. Other text in the gap shows whether it is the right one.
  const other = text === 'a' ? 'b' : 'a';
  if (onlyPieceOf(tryParseJson(before + other + after))?.[key] !== other) return undefined;
  return { before, after, key, delta: { ...delta, fields: { ...delta.fields } } };
}

function onlyPieceOf(chunk: unknown): JsonObject | undefined {
  const choices = isJsonObject(chunk) && isList(chunk.choices) ? chunk.choices : [];
  const [choice] = choices;
  return choices.length === 1 && isJsonObject(choice) && isJsonObject(choice.delta)
    ? choice.delta
    : undefined;
}

import { createParser } from 'eventsource-parser';
import { tryParseJson } from '../base/json.js';
import { badReply, cutOff, reportedError } from './model-errors.js';
import { RoundAssembler } from './round-assembler.js';
import type { Delta, Round } from './round.js';

/** One batch of deltas per read from the network; then the whole round. */
export type RoundStream = AsyncGenerator<Delta[], Round, void>;

export const MAX_REPLY_CHARS = 256 * 2 ** 20;

/** Reads an answer, whole or streamed. It tells which by the body, since servers mislabel both. */
export async function* readRound(body: AsyncIterable<Uint8Array>): RoundStream {
  const assembler = new RoundAssembler();
  const decoder = new TextDecoder();
  const events: { event?: string | undefined; data: string }[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  const stream = { isDone: false };

  /** What came before an error still counts, however the bytes were split. */
  function* drain(): Generator<Delta[], void, void> {
    const deltas: Delta[] = [];
    try {
      for (const { event, data } of events.splice(0)) {
        if (stream.isDone || data.trim() === '' || event === 'ping') continue;
        if (data.trim() === '[DONE]') stream.isDone = true;
        else if (event === 'error') throw reportedError(tryParseJson(data) ?? data);
        else assembler.add(tryParseJson(data), deltas);
      }
    } catch (error) {
      if (deltas.length > 0) yield deltas;
      throw error;
    }
    yield deltas;
  }

  let whole = '';
  let isStream: boolean | undefined;
  let size = 0;
  for await (const bytes of body) {
    const text = decoder.decode(bytes, { stream: true });
    if ((size += text.length) > MAX_REPLY_CHARS)
      throw badReply(`is over the limit of ${MAX_REPLY_CHARS / 2 ** 20} MB`);
    const first = isStream === undefined ? /\S/.exec(text)?.[0] : undefined;
    if (first) isStream = /[:deir]/.test(first);
    if (isStream) {
      parser.feed(text);
      yield* drain();
      if (stream.isDone) return assembler.finish();
    } else {
      whole += text;
    }
  }

  if (isStream) {
    // The last event may lack its closing blank line. A torn one is a cut, not a malformed reply.
    parser.feed('\n\n');
    if (events.every(({ data }) => data.trim() === '[DONE]' || tryParseJson(data) !== undefined))
      yield* drain();
    if (!stream.isDone && !assembler.isFinished) throw cutOff('its stream ended before the answer did');
  } else {
    const deltas: Delta[] = [];
    const reply = tryParseJson(whole);
    if (reply === undefined) throw badReply('is neither JSON nor an event stream');
    assembler.add(reply, deltas);
    if (!assembler.hasChoice) throw badReply('has no "choices"');
    yield deltas;
  }
  return assembler.finish();
}

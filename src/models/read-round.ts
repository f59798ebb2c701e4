import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { decodeByteText, type ByteText } from '../base/byte-text.js';
import { tryParseJson } from '../base/json.js';
import { ChunkReader } from './chunk-reader.js';
import { badReply, cutOff, reportedError } from './model-errors.js';
import { ReplyText } from './reply-text.js';
import { RoundAssembler } from './round-assembler.js';
import type { Delta, DeltaSink, Round } from './round.js';
import type { ReplyBody } from './transfer.js';

/** Space, and the bytes of a byte order mark. */
const LEADING_BLANKS = /^[\s\xef\xbb\xbf]+/;

/** Reads an answer, whole or streamed. It tells which by the body, since servers mislabel both. */
export async function readRound(body: ReplyBody, sink: DeltaSink): Promise<Round> {
  const pieces = new ReplyText();
  let whole: ByteText = '';
  for (let piece; (piece = pieces.take(await body.read())) !== undefined;) {
    if (whole === '') piece = piece.replace(LEADING_BLANKS, '');
    if (whole === '' && /^[:deir]/.test(piece)) return readEvents(piece, { body, pieces }, sink);
    whole += piece;
  }

  const reply = tryParseJson(decodeByteText(whole));
  if (reply === undefined) throw badReply('is neither JSON nor an event stream');
  const assembler = new RoundAssembler();
  const deltas: Delta[] = [];
  assembler.add(reply, deltas);
  if (!assembler.hasChoice) throw badReply('has no "choices"');
  await sink(deltas);
  return assembler.finish();
}

async function readEvents(
  start: ByteText,
  { body, pieces }: { body: ReplyBody; pieces: ReplyText },
  sink: DeltaSink,
): Promise<Round> {
  const assembler = new RoundAssembler();
  const chunks = new ChunkReader(assembler);
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });

  for (let text: ByteText | undefined = start; ; text = pieces.take(await body.read())) {
    // The last event may lack its closing blank line. A torn one is a cut, not a malformed reply.
    parser.feed(text ?? '\n\n');
    if (text === undefined && events.some(isTorn)) break;
    const deltas: Delta[] = [];
    let isDone;
    try {
      isDone = takeEvents(events.splice(0), chunks, deltas);
    } catch (error) {
      // What came before an error still counts, however the bytes were split.
      if (deltas.length > 0) await sink(deltas);
      throw error;
    }
    await sink(deltas);
    if (isDone) return assembler.finish();
    if (text === undefined) break;
  }
  if (!assembler.isFinished) throw cutOff('its stream ended before the answer did');
  return assembler.finish();
}

/** True at `[DONE]`. */
function takeEvents(events: EventSourceMessage[], chunks: ChunkReader, deltas: Delta[]): boolean {
  for (const { event, data } of events) {
    const said = data.trim();
    if (said === '' || event === 'ping') continue;
    if (said === '[DONE]') return true;
    if (event === 'error') throw reportedError(tryParseJson(decodeByteText(data)) ?? decodeByteText(data));
    chunks.read(data, deltas);
  }
  return false;
}

function isTorn({ data }: EventSourceMessage): boolean {
  return data.trim() !== '[DONE]' && tryParseJson(data) === undefined;
}

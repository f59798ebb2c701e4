import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { tryParseJson } from '../base/json.js';
import { ChunkReader } from './chunk-reader.js';
import { badReply, cutOff, reportedError } from './model-errors.js';
import { ReplyText } from './reply-text.js';
import { RoundAssembler } from './round-assembler.js';
import type { Delta, DeltaSink, Round } from './round.js';
import type { Transfer } from './transfer.js';

export type Body = Pick<Transfer, 'read'>;

/** Reads an answer, whole or streamed. It tells which by the body, since servers mislabel both. */
export async function readRound(body: Body, sink: DeltaSink): Promise<Round> {
  const decoded = new ReplyText();
  let whole = '';
  let first: string | undefined;
  for (let bytes; (bytes = await body.read());) {
    const text = decoded.of(bytes);
    first ??= text.trimStart()[0];
    if (first && ':deir'.includes(first)) return readEvents(text, { body, decoded }, sink);
    whole += text;
  }

  const reply = tryParseJson(whole);
  if (reply === undefined) throw badReply('is neither JSON nor an event stream');
  const assembler = new RoundAssembler();
  const deltas: Delta[] = [];
  assembler.add(reply, deltas);
  if (!assembler.hasChoice) throw badReply('has no "choices"');
  await sink(deltas);
  return assembler.finish();
}

async function readEvents(
  start: string,
  { body, decoded }: { body: Body; decoded: ReplyText },
  sink: DeltaSink,
): Promise<Round> {
  const assembler = new RoundAssembler();
  const chunks = new ChunkReader(assembler);
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });

  for (let text: string | undefined = start; ;) {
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
    const bytes = await body.read();
    text = bytes && decoded.of(bytes);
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
    if (event === 'error') throw reportedError(tryParseJson(data) ?? data);
    chunks.read(data, deltas);
  }
  return false;
}

function isTorn({ data }: EventSourceMessage): boolean {
  return data.trim() !== '[DONE]' && tryParseJson(data) === undefined;
}

import { decodeByteText, type ByteText } from '../../base/byte-text.js';
import { isJsonObject, tryParseJson, type JsonObject } from '../../base/json.js';
import { badReply, cutOff, reportedError } from '../model-errors.js';
import { ReplyText } from '../reply-text.js';
import { RoundAssembler } from '../round-assembler.js';
import type { Delta, DeltaSink, Round } from '../round.js';
import type { ReplyBody } from '../transfer.js';

/** The fields of Ollama's last chunk that add up over rounds. */
export const METRIC = /_(count|duration)$/;

/** Reads Ollama's answer: a JSON object on each line. A whole reply is one such line. */
export async function readOllamaRound(body: ReplyBody, sink: DeltaSink): Promise<Round> {
  const assembler = new RoundAssembler();
  for await (const lines of linesPerRead(body)) {
    const deltas: Delta[] = [];
    try {
      for (const line of lines) assembler.add(asOpenAiChunk(tryParseJson(line)), deltas);
    } catch (error) {
      // What came before an error still counts, however the bytes were split.
      if (deltas.length > 0) await sink(deltas);
      throw error;
    }
    await sink(deltas);
    if (assembler.isFinished) return assembler.finish();
  }
  throw cutOff('its stream ended before the answer did');
}

/** The lines that each read from the network completes. */
async function* linesPerRead(body: ReplyBody): AsyncGenerator<string[]> {
  const pieces = new ReplyText();
  let rest = '';
  for (let text; (text = pieces.take(await body.read())) !== undefined;) {
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) {
      yield linesIn(rest + text.slice(0, end));
      rest = '';
    }
    rest += text.slice(end);
  }
  // The last line may lack its newline. A torn one is a cut, not a malformed reply.
  const [last] = linesIn(rest);
  if (last && tryParseJson(last) !== undefined) yield [last];
}

/** Trimming also takes off a byte order mark. */
function linesIn(text: ByteText): string[] {
  return decodeByteText(text)
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

function asOpenAiChunk(chunk: unknown): JsonObject {
  if (!isJsonObject(chunk)) throw badReply("is not in Ollama's format, a JSON object on each line");
  if (chunk.error) throw reportedError(chunk);
  const { model, message, done, done_reason: reason, logprobs, ...others } = chunk;
  const { thinking, ...fields } = isJsonObject(message) ? message : {};
  const metrics = Object.fromEntries(Object.entries(others).filter(([key]) => METRIC.test(key)));
  const { prompt_eval_count: prompt = 0, eval_count: completion = 0 } = metrics;
  return {
    model,
    native: Object.fromEntries(Object.entries(others).filter(([key]) => !METRIC.test(key))),
    choices: [
      {
        // As a `message`, not a `delta`: each call arrives whole.
        message: thinking ? { ...fields, reasoning: thinking } : fields,
        ...(logprobs ? { logprobs: { content: logprobs } } : {}),
        finish_reason: done === true ? reason || 'stop' : null,
      },
    ],
    usage: done === true ? { ...metrics, prompt_tokens: prompt, completion_tokens: completion } : undefined,
  };
}

import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import { CallAssembler } from './call-assembler.js';
import { mergeFields } from './merge-fields.js';
import { badReply, reportedError } from './model-errors.js';
import type { Delta, Round } from './round.js';
import { splitThinking } from './split-thinking.js';

/** Builds a round from the chunks of a stream. A whole reply is a stream of one chunk. */
export class RoundAssembler {
  readonly #fields: JsonObject = {};
  readonly #calls = new CallAssembler();
  #choice: JsonObject = {};
  #envelope: JsonObject = {};
  #usage: JsonObject | undefined;
  #finishReason: string | undefined;
  #hasChoice = false;
  #hasDeltas = false;
  #thinksInContent = false;

  get isFinished(): boolean {
    return this.#finishReason !== undefined;
  }

  get hasChoice(): boolean {
    return this.#hasChoice;
  }

  /** Takes one chunk, and adds to `deltas` what a client may see of it. */
  add(chunk: unknown, deltas: Delta[]): void {
    if (isList(chunk) ? chunk.some(isError) : isError(chunk)) throw reportedError(chunk);
    if (!isJsonObject(chunk)) throw badReply('is not a JSON object');
    const { choices, usage, ...envelope } = chunk;
    // Some providers send the running total with every chunk.
    if (isJsonObject(usage)) this.#usage = usage;
    else if (isJsonObject(chunk.x_groq) && isJsonObject(chunk.x_groq.usage)) this.#usage = chunk.x_groq.usage;
    Object.assign(this.#envelope, withoutBlanks(envelope));

    for (const choice of isList(choices) ? choices : []) {
      if (isJsonObject(choice)) this.#addChoice(choice, envelope, deltas);
    }
  }

  /** Takes a chunk that is the last one again, but for the text of one field. */
  addText(key: string, text: string): void {
    const known = this.#fields[key];
    if (typeof known === 'string') this.#fields[key] = known + text;
    else mergeFields(this.#fields, { [key]: text });
  }

  finish(): Round {
    return {
      fields: this.#fields,
      calls: this.#calls.finish(),
      thinksInContent: this.#thinksInContent,
      finishReason: this.#finishReason ?? 'stop',
      usage: this.#usage,
      choice: this.#choice,
      envelope: this.#envelope,
    };
  }

  #addChoice(raw: JsonObject, envelope: JsonObject, deltas: Delta[]): void {
    const { index, delta, message, finish_reason: reason, ...choice } = raw;
    if (choice.error) throw reportedError(choice);
    this.#hasChoice = true;
    if (typeof reason === 'string' && reason !== '') this.#finishReason = reason;

    const isDelta = isJsonObject(delta) && (!message || hasSubstance(delta));
    const piece = isDelta ? delta : this.#newIn(message);
    this.#hasDeltas ||= isDelta;
    const { role, tool_calls: calls, ...fields } = piece;
    if (isList(fields.content)) this.#splitContent(fields, fields.content);
    for (const call of isList(calls) ? calls : []) {
      if (isJsonObject(call)) this.#calls.add(call, !isDelta);
    }
    mergeFields(this.#fields, fields);
    if (hasSubstance(fields)) deltas.push({ fields, choice, envelope });
    else Object.assign(this.#choice, choice);
  }

  /** Some streams end with the whole message once more. */
  #newIn(message: unknown): JsonObject {
    if (!isJsonObject(message)) return {};
    if (!this.#hasDeltas) return message;
    const isNew = (key: string): boolean =>
      key === 'tool_calls' ? this.#calls.isEmpty : !isSubstantial(this.#fields[key]);
    return Object.fromEntries(Object.entries(message).filter(([key]) => isNew(key)));
  }

  #splitContent(fields: JsonObject, content: unknown[]): void {
    const split = splitThinking(content);
    if (!split) return;
    fields.content = split.text;
    if (split.thinking === '') return;
    fields.reasoning_content = split.thinking;
    this.#thinksInContent = true;
  }
}

function isError(chunk: unknown): boolean {
  return isJsonObject(chunk) && (Boolean(chunk.error) || chunk.object === 'error');
}

/** True for a value that says something: not null, empty text or an empty list. */
export function isSubstantial(value: unknown): boolean {
  return value !== null && value !== undefined && value !== '' && !(isList(value) && value.length === 0);
}

function hasSubstance(fields: JsonObject): boolean {
  return Object.values(fields).some(isSubstantial);
}

/** Azure's filter chunks have an empty `id` and `model`. */
function withoutBlanks(envelope: JsonObject): JsonObject {
  if (envelope.id !== '') return envelope;
  const { id, model, object, created, ...rest } = envelope;
  return rest;
}

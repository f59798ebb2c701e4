import { GatewayError } from '../../base/errors.js';
import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import type { Finish } from '../../chat/events.js';
import { textOf } from '../../chat/messages.js';
import { argumentsObject } from '../../models/arguments-object.js';
import { METRIC } from '../../models/ollama/read-ollama-round.js';
import type { Delta } from '../../models/round.js';
import { toolspanField } from '../openai/reply-parts.js';
import { NDJSON_HEADERS } from '../pipe-response.js';
import type { StreamFormat } from '../send-reply.js';

/** Writes all rounds as one reply in Ollama's format, with one `done: true`. */
export class ReplyWriter implements StreamFormat {
  readonly headers = NDJSON_HEADERS;
  readonly #model: unknown;
  readonly #showsThinking: boolean;
  readonly #started = performance.now();

  constructor({ model, showsThinking }: { model: unknown; showsThinking: boolean }) {
    this.#model = model;
    this.#showsThinking = showsThinking;
  }

  deltas(deltas: readonly Delta[]): string {
    return lines(
      deltas.map((delta) => ({
        ...this.#reply(delta.envelope, this.#message(delta.fields)),
        logprobs: logprobsOf([delta]),
      })),
    );
  }

  toolEvent(): string {
    return '';
  }

  /** The calls come ahead of the last chunk, as Ollama sends them. */
  finish(finish: Finish): string {
    const { envelope } = finish.round;
    const empty = this.#message({});
    const calls = callsOf(finish);
    const last = { ...this.#reply(envelope, empty), ...this.#ending(finish) };
    return lines(calls ? [this.#reply(envelope, { ...empty, tool_calls: calls }), last] : [last]);
  }

  error({ error }: { error: JsonObject }): string {
    return lines([{ error: error.message }]);
  }

  /** NDJSON has no comments, so this is a chunk without text. */
  idle(): string {
    return this.deltas([{ fields: {}, choice: {}, envelope: {} }]);
  }

  whole(finish: Finish, deltas: readonly Delta[]): JsonObject {
    const { envelope, fields } = finish.round;
    return {
      ...this.#reply(envelope, { ...this.#message(fields), tool_calls: callsOf(finish) }),
      logprobs: logprobsOf(deltas),
      ...this.#ending(finish),
    };
  }

  #reply({ model, native }: JsonObject, message: JsonObject): JsonObject {
    return {
      model: this.#model || model,
      created_at: new Date().toISOString(),
      ...(isJsonObject(native) ? native : {}),
      message,
      done: false,
    };
  }

  #message({ content, refusal, reasoning_content, reasoning, thinking, images }: JsonObject): JsonObject {
    return {
      role: 'assistant',
      content: textOf(content) + textOf(refusal),
      thinking: (this.#showsThinking && textOf(reasoning_content || reasoning || thinking)) || undefined,
      images: isList(images) && images.every((image) => typeof image === 'string') ? images : undefined,
    };
  }

  #ending(finish: Finish): JsonObject {
    const { reason, usage = {} } = finish;
    const elapsed = Math.round((performance.now() - this.#started) * 1e6);
    return {
      done: true,
      done_reason: reason === 'tool_calls' ? 'stop' : reason,
      // Only Ollama reports durations. Clients divide by `eval_duration`, so that one is never 0.
      total_duration: elapsed,
      load_duration: 0,
      prompt_eval_count: usage.prompt_tokens ?? 0,
      prompt_eval_duration: 0,
      eval_count: usage.completion_tokens ?? 0,
      eval_duration: elapsed,
      ...Object.fromEntries(Object.entries(usage).filter(([key]) => METRIC.test(key))),
      toolspan: toolspanField(finish),
    };
  }
}

function lines(chunks: readonly JsonObject[]): string {
  return chunks.map((chunk) => `${JSON.stringify(chunk)}\n`).join('');
}

function logprobsOf(deltas: readonly Delta[]): unknown[] | undefined {
  const all = deltas.flatMap(({ choice: { logprobs } }) =>
    isJsonObject(logprobs) && isList(logprobs.content) ? logprobs.content : [],
  );
  return all.length > 0 ? all : undefined;
}

function callsOf({ clientCalls, reason }: Finish): JsonObject[] | undefined {
  const calls = clientCalls.flatMap(({ id, name, arguments: text }, index) => {
    const args = argumentsObject(text);
    if (args) return { id, function: { index, name, arguments: args } };
    // The token limit cut this call off, and `done_reason` says so.
    if (reason === 'length') return [];
    throw new GatewayError(
      `The model called "${name}" with arguments that are not a JSON object, which Ollama's format cannot carry: ${text.slice(0, 200)}`,
      { status: 502, code: 'bad_model_reply', headers: { 'x-should-retry': 'false' } },
    );
  });
  return calls.length > 0 ? calls : undefined;
}

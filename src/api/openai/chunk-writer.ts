import type { JsonObject } from '../../base/json.js';
import type { Finish } from '../../chat/events.js';
import { wireCall, type Delta } from '../../models/round.js';
import { identityOf, toolspanField, type ReplyIdentity } from './reply-parts.js';

/** Writes all rounds as the SSE text of one reply: one id, one finish chunk, one `[DONE]`. */
export class ChunkWriter {
  readonly #model: unknown;
  readonly #includesUsage: boolean;
  #identity: ReplyIdentity | undefined;

  constructor({ model, includesUsage }: { model: unknown; includesUsage: boolean }) {
    this.#model = model;
    this.#includesUsage = includesUsage;
  }

  deltas(deltas: readonly Delta[]): string {
    let text = '';
    for (const { fields, choice, envelope } of deltas) {
      text += this.#chunk(envelope, [
        { index: 0, delta: this.#withRole(fields), ...choice, finish_reason: null },
      ]);
    }
    return text;
  }

  finish(finish: Finish): string {
    const { round, clientCalls, reason, usage } = finish;
    const { id, created, model } = round.envelope;
    const plain = { id, created, model };
    // Each call whole and in a chunk of its own: clients differ most in how they join fragments.
    let text = this.deltas(
      clientCalls.map((call, index) => ({
        fields: { tool_calls: [{ index, ...wireCall(call) }] },
        choice: {},
        envelope: plain,
      })),
    );
    if (!this.#identity) text += this.deltas([{ fields: { content: '' }, choice: {}, envelope: plain }]);

    const closing = {
      ...round.envelope,
      ...(this.#includesUsage ? {} : { usage }),
      toolspan: toolspanField(finish),
    };
    text += this.#chunk(closing, [{ index: 0, delta: {}, ...round.choice, finish_reason: reason }]);
    if (this.#includesUsage && usage) text += this.#chunk({ ...plain, usage }, []);
    return `${text}data: [DONE]\n\n`;
  }

  /** A chunk that says nothing but its `toolspan` field. */
  aside(toolspan: JsonObject): string {
    return this.deltas([{ fields: {}, choice: {}, envelope: { toolspan } }]);
  }

  /** A failure after the headers have gone. */
  error(body: JsonObject): string {
    return `data: ${JSON.stringify(body)}\n\ndata: [DONE]\n\n`;
  }

  #withRole(fields: JsonObject): JsonObject {
    return this.#identity ? fields : { role: 'assistant', ...fields };
  }

  #chunk(envelope: JsonObject, choices: JsonObject[]): string {
    const { id, created, model } = (this.#identity ??= identityOf(envelope, this.#model));
    return `data: ${JSON.stringify({ ...envelope, id, object: 'chat.completion.chunk', created, model, choices })}\n\n`;
  }
}

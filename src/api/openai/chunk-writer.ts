import { toByteText, type ByteText } from '../../base/byte-text.js';
import type { JsonObject } from '../../base/json.js';
import type { Finish, ToolEvent } from '../../chat/events.js';
import { wireCall, type Delta } from '../../models/round.js';
import { EVENT_STREAM_HEADERS, IDLE_COMMENT } from '../event-stream.js';
import type { StreamFormat } from '../send-reply.js';
import { Progress } from './progress.js';
import { identityOf, toolspanField, type ReplyIdentity } from './reply-parts.js';

const END = '}\n\n';

export interface ChunkOptions {
  model: unknown;
  includesUsage: boolean;
  showsProgress: boolean;
}

/** The text around a delta's fields. Deltas that differ only in their text share the rest as objects. */
interface Wrapping extends Pick<Delta, 'envelope' | 'choice'> {
  before: ByteText;
  after: ByteText;
}

/** Writes all rounds as the SSE text of one reply: one id, one finish chunk, one `[DONE]`. */
export class ChunkWriter implements StreamFormat {
  readonly headers = EVENT_STREAM_HEADERS;
  readonly #progress: Progress | undefined;
  readonly #model: unknown;
  readonly #includesUsage: boolean;
  #identity: ReplyIdentity | undefined;
  #wrapping: Wrapping | undefined;

  constructor({ model, includesUsage, showsProgress }: ChunkOptions) {
    this.#progress = showsProgress ? new Progress() : undefined;
    this.#model = model;
    this.#includesUsage = includesUsage;
  }

  deltas(deltas: readonly Delta[]): Buffer {
    let text: ByteText = '';
    for (const delta of deltas) {
      const fields = JSON.stringify(this.#withRole(delta.fields));
      const { before, after } = this.#wrappingOf(delta);
      const end = delta.padding === undefined ? END : `,"obfuscation":"${delta.padding}"${END}`;
      text += before + toByteText(fields) + after + end;
    }
    return Buffer.from(text, 'latin1');
  }

  finish(finish: Finish): string {
    const { round, clientCalls, reason, usage } = finish;
    const { id, created, model } = round.envelope;
    // Each call whole and in a chunk of its own: clients differ most in how they join fragments.
    const pieces: JsonObject[] = clientCalls.map((call, index) => ({
      tool_calls: [{ index, ...wireCall(call) }],
    }));
    if (!this.#identity && pieces.length === 0) pieces.push({ content: '' });
    let text = pieces.map((fields) => this.#chunk({ id, created, model }, fields)).join('');

    const closing = Object.assign({}, round.envelope, this.#includesUsage ? {} : { usage }, {
      toolspan: toolspanField(finish),
    });
    text += `${this.#opening(closing)}{"index":0,"delta":{}${choiceEnd(round.choice, reason)}${END}`;
    if (this.#includesUsage && usage) text += `${this.#opening({ usage })}]${END}`;
    return `${text}data: [DONE]\n\n`;
  }

  toolEvent(event: ToolEvent): string {
    if (!this.#progress) return event.type === 'calls' ? ': running tools\n\n' : '';
    return this.#chunk({ toolspan: this.#progress.fieldFor(event) }, {});
  }

  idle(): string {
    return IDLE_COMMENT;
  }

  error(body: JsonObject): string {
    return `data: ${JSON.stringify(body)}\n\ndata: [DONE]\n\n`;
  }

  #withRole(fields: JsonObject): JsonObject {
    return this.#identity ? fields : { role: 'assistant', ...fields };
  }

  #chunk(envelope: JsonObject, fields: JsonObject): string {
    const delta = JSON.stringify(this.#withRole(fields));
    return `${this.#opening(envelope)}{"index":0,"delta":${delta}${choiceEnd({}, null)}${END}`;
  }

  #wrappingOf({ envelope, choice }: Delta): Wrapping {
    if (this.#wrapping?.envelope !== envelope || this.#wrapping.choice !== choice) {
      const before = `${this.#opening(envelope)}{"index":0,"delta":`;
      this.#wrapping = {
        envelope,
        choice,
        before: toByteText(before),
        after: toByteText(choiceEnd(choice, null)),
      };
    }
    return this.#wrapping;
  }

  /** A chunk up to its first choice. */
  #opening(envelope: JsonObject): string {
    this.#identity ??= identityOf(envelope, this.#model);
    const own = Object.assign({}, envelope, this.#identity, { object: 'chat.completion.chunk' });
    return `data: ${JSON.stringify(own).slice(0, -1)},"choices":[`;
  }
}

/** A chunk from the end of its delta to the end of its choices. */
function choiceEnd(choice: JsonObject, reason: string | null): string {
  const others = JSON.stringify(choice).slice(1, -1);
  return `${others && `,${others}`},"finish_reason":${JSON.stringify(reason)}}]`;
}

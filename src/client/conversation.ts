import { EventSourceParserStream } from 'eventsource-parser/stream';
import type { JsonObject } from '../base/json.js';
import { ClientError, reasonIn, type GatewayClient } from './gateway-client.js';
import type { ShownCall } from './shapes.js';

export type ReplyEvent = { kind: 'text' | 'reasoning'; text: string } | { kind: 'calls'; calls: ShownCall[] };

export interface Saying {
  model: string;
  /** As `X-Toolspan-Tools` takes them. */
  tools?: string | undefined;
  signal: AbortSignal;
}

interface Chunk {
  error?: unknown;
  choices?: { delta?: Partial<Record<'content' | 'reasoning_content' | 'reasoning', string | null>> }[];
  toolspan?: { progress?: ShownCall[]; messages?: JsonObject[] };
}

/** A console's chat. It keeps the tool rounds in its history, so the model remembers their results. */
export class Conversation {
  readonly #client: GatewayClient;
  #messages: JsonObject[] = [];

  constructor(client: GatewayClient) {
    this.#client = client;
  }

  clear(): void {
    this.#messages = [];
  }

  async *say(
    message: string,
    { model, tools = '*', signal }: Saying,
  ): AsyncGenerator<ReplyEvent, void, void> {
    const history = this.#messages;
    const turn: JsonObject[] = [{ role: 'user', content: message }];
    let answer = '';
    try {
      const { body } = await this.#client.send('/v1/chat/completions', {
        body: { model, messages: [...history, ...turn], stream: true },
        headers: { 'x-toolspan-progress': 'true', 'x-toolspan-tools': tools },
        signal,
      });
      const events = body
        ?.pipeThrough(new TextDecoderStream())
        .pipeThrough(new EventSourceParserStream())
        .getReader();
      for (let event = await events?.read(); event?.value?.data !== '[DONE]'; event = await events?.read()) {
        if (!event?.value) throw new ClientError('The gateway broke off the answer.', 0);
        const { error, choices, toolspan } = JSON.parse(event.value.data) as Chunk;
        if (error) throw new ClientError(reasonIn(error) ?? 'The answer failed.', 502);
        const { content, ...delta } = choices?.[0]?.delta ?? {};
        const reasoning = delta.reasoning || delta.reasoning_content;
        if (reasoning) yield { kind: 'reasoning', text: reasoning };
        if (content) {
          answer += content;
          yield { kind: 'text', text: content };
        }
        if (toolspan?.messages) {
          turn.push(...toolspan.messages);
          answer = '';
        }
        if (toolspan?.progress) yield { kind: 'calls', calls: toolspan.progress };
      }
    } finally {
      // What was said or done before a stop or a failure stays part of the conversation.
      if (answer.trim() !== '') turn.push({ role: 'assistant', content: answer.trimStart() });
      if (turn.length > 1) history.push(...turn);
    }
  }
}

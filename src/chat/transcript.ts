import type { JsonObject } from '../base/json.js';
import type { Message, Round, ToolCall } from '../models/round.js';
import type { BridgeCallReport } from './events.js';
import { assistantMessage, hasProviderFields } from './messages.js';
import type { Answer } from './run-calls.js';
import { addUsage } from './add-usage.js';

/** A round and the answers to its bridge calls, as the model must see them. */
export interface AnsweredRound {
  assistant: Message;
  results: Message[];
  /** What must follow the last result: the images among them. */
  after: Message[];
}

export function messagesOf({ assistant, results, after }: AnsweredRound): Message[] {
  return [assistant, ...results, ...after];
}

/** All that has happened in one reply so far. */
export class Transcript {
  readonly rounds: AnsweredRound[] = [];
  readonly bridgeCalls: BridgeCallReport[] = [];
  usage: JsonObject | undefined;
  /** True when the client's view of the reply lacks something that the model needs back. */
  hidesAnything = false;
  readonly #history: readonly Message[];

  constructor(history: readonly Message[]) {
    this.#history = history;
  }

  get ranTools(): boolean {
    return this.bridgeCalls.some(({ server }) => server !== null);
  }

  messages(): Message[] {
    return this.#history.concat(this.rounds.flatMap(messagesOf));
  }

  /** A call that is neither the client's nor answered was made at the cap, and is forgotten. */
  add(round: Round, clientCalls: readonly ToolCall[], answers: readonly Answer[]): AnsweredRound {
    const kept = new Map([...clientCalls, ...answers.map(({ call }) => call)].map((call) => [call.id, call]));
    const answered = {
      assistant: assistantMessage(
        round,
        round.calls.flatMap(({ id }) => kept.get(id) ?? []),
      ),
      results: answers.map(({ call, text }) => ({ role: 'tool', tool_call_id: call.id, content: text })),
      after: imageMessages(answers),
    };
    this.usage = addUsage(this.usage, round.usage);
    if (kept.size > 0) {
      this.rounds.push(answered);
      this.bridgeCalls.push(...answers.map(({ report }) => report));
      this.hidesAnything ||= answers.length > 0 || hasProviderFields(round);
    }
    return answered;
  }
}

function imageMessages(answers: readonly Answer[]): Message[] {
  const content = answers.flatMap(({ call, images }) =>
    images.flatMap((url) => [
      { type: 'text', text: `An image that tool "${call.name}" returned:` },
      { type: 'image_url', image_url: { url } },
    ]),
  );
  return content.length > 0 ? [{ role: 'user', content }] : [];
}

import { messageOf } from '../base/errors.js';
import type { Message, Round } from '../models/round.js';
import type { HandOffRecords } from '../store/hand-off-records.js';
import type { ChatContext, ChatRequest } from './chat-request.js';
import { endUserOf } from './end-user.js';
import { HistoryHash } from './history-hash.js';
import { callsOf, textOf } from './messages.js';
import { messagesOf, type AnsweredRound, type Transcript } from './transcript.js';

/** Users' stores hold these, so a change needs a migration. */
interface Memory {
  rounds: AnsweredRound[];
  /** The last round's text. The client's copy may have the earlier rounds' before it. */
  answer: string;
}

/**
 * The tool rounds behind earlier answers, for `tools.remember`. An answer has no id to carry, so it is
 * found by a hash of all that led to it. Failing to remember never fails a chat.
 */
export class Memories {
  readonly #records: HandOffRecords;

  constructor(records: HandOffRecords) {
    this.#records = records;
  }

  /** An answer without rounds is kept too, lest it recall those of an earlier answer in the same words. */
  async keep(
    { request, transcript, round }: { request: ChatRequest; transcript: Transcript; round: Round },
    context: ChatContext,
  ): Promise<void> {
    if (request.keepsRounds) return;
    const { rounds } = transcript;
    const answer = textOf(round.fields.content);
    const hash = hashFor(request, context);
    for (const message of request.messages) hash.add(message);
    // A stream shows the text of every round, and some clients take the reasoning out of it.
    const shown = [answer, rounds.map(({ assistant }) => textOf(assistant.content)).join('') + answer];
    const names = [...shown, ...shown.map(withoutThinking)].map((text) => hash.nameOfAnswer(text));
    const memory: Memory = { rounds, answer: rounds.length > 0 ? answer : '' };
    await this.#records
      .point(context.callerId, [...new Set(names)], JSON.stringify(memory))
      .catch((error: unknown) => {
        context.log.warn(`This answer's tool rounds cannot be remembered: ${messageOf(error)}`);
      });
  }

  /** `history`, with the rounds put back before each answer that the client returned as it was. */
  async recall(request: ChatRequest, history: Message[], context: ChatContext): Promise<Message[]> {
    if (request.keepsRounds) return history;
    const hash = hashFor(request, context);
    const names = new Map<Message, string>();
    for (const message of request.messages) {
      if (message.role === 'assistant' && callsOf(message).length === 0)
        names.set(message, hash.nameOfAnswer(textOf(message.content)));
      hash.add(message);
    }
    try {
      const found = await this.#records.find(context.callerId, [...names.values()]);
      await this.#records.renew([...found.keys()]);
      return history.flatMap((message) => {
        const record = found.get(names.get(message) ?? '');
        const { rounds = [], answer } = record ? (JSON.parse(record) as Memory) : {};
        return rounds.length > 0
          ? [...rounds.flatMap(messagesOf), { role: 'assistant', content: answer }]
          : message;
      });
    } catch (error) {
      context.log.warn(`Earlier tool rounds cannot be recalled: ${messageOf(error)}`);
      return history;
    }
  }
}

function hashFor(request: ChatRequest, context: ChatContext): HistoryHash {
  return new HistoryHash(JSON.stringify([context.callerId, ...endUserOf(request, context)]));
}

function withoutThinking(text: string): string {
  return text
    .split('<think>')
    .map((part, at) => (at === 0 ? part : part.slice(part.indexOf('</think>') + '</think>'.length)))
    .join('');
}

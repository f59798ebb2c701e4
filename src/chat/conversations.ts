import { randomUUID } from 'node:crypto';
import { GatewayError } from '../base/errors.js';
import { Queues } from '../base/queues.js';
import { sleep } from '../base/wait.js';
import type { Config } from '../config/schema.js';
import type { Message } from '../models/round.js';
import { HOLD_MS, type ConversationRecords, type Hold } from '../store/conversation-records.js';
import type { ChatContext, ChatRequest } from './chat-request.js';
import type { Finish } from './events.js';
import { textOf } from './messages.js';
import { notToBeRetried } from './not-to-be-retried.js';
import { storeFailure } from './store-failure.js';
import type { ToolLoop } from './tool-loop.js';
import { messagesOf } from './transcript.js';

/** A user's message and all that answered it. Users' stores hold these, so a change needs a migration. */
type Turn = Message[];

export interface Utterance extends Pick<ChatRequest, 'fields' | 'toolGlobs'> {
  id: string;
  message: string;
}

export interface ConversationParts {
  loop: Pick<ToolLoop, 'run'>;
  records: ConversationRecords;
  config: Config['conversations'];
}

const MAX_WAITING = 100;
const POLL_MS = 100;

/** Chats whose history the gateway keeps, tool rounds included. */
export class Conversations {
  readonly #parts: ConversationParts;
  readonly #queues = new Queues();

  constructor(parts: ConversationParts) {
    this.#parts = parts;
  }

  /** Adds a turn, after any that are under way: in this process by a queue, among processes by a hold. */
  say(utterance: Utterance, context: ChatContext): Promise<Finish> {
    const { records } = this.#parts;
    const hold = { caller: context.callerId, id: utterance.id, holder: randomUUID() };
    const key = `${hold.caller} ${hold.id}`;
    if (this.#queues.lengthOf(key) >= MAX_WAITING) {
      throw new GatewayError(`This conversation is at its limit of ${MAX_WAITING} waiting messages.`, {
        status: 429,
        code: 'conversation_busy',
      });
    }
    return this.#queues.run(key, context.signal, async () => {
      while (!(await records.take(hold).catch(storeFailure('written')))) await sleep(POLL_MS, context.signal);
      const renewer = setInterval(() => void records.renew(hold).catch(() => undefined), HOLD_MS / 3);
      try {
        return await this.#takeTurn(hold, utterance, context);
      } finally {
        clearInterval(renewer);
        // If this fails, the hold lapses by itself.
        await records.release(hold).catch(() => undefined);
      }
    });
  }

  async read(id: string, { callerId }: ChatContext): Promise<Message[]> {
    const turns = await this.#turnsOf(callerId, id);
    if (turns.length > 0) return turns.flat();
    throw new GatewayError(
      'There is no conversation with that id. It may have expired, or belong to another key.',
      { status: 404, code: 'unknown_conversation' },
    );
  }

  async delete(id: string, context: ChatContext): Promise<void> {
    await this.read(id, context);
    await this.#parts.records.delete({ caller: context.callerId, id }).catch(storeFailure('deleted'));
  }

  async #takeTurn(
    hold: Hold,
    { message, fields, toolGlobs }: Utterance,
    context: ChatContext,
  ): Promise<Finish> {
    const { loop, config } = this.#parts;
    const earlier = trimmed(await this.#turnsOf(hold.caller, hold.id), config);
    const turn: Turn = [{ role: 'user', content: message }];
    const request = {
      messages: [...earlier.flat(), ...turn],
      tools: [],
      keepsRounds: true,
      toolChoice: undefined,
      fields,
      toolGlobs: toolGlobs ?? ['*'],
    };
    try {
      for await (const event of loop.run(request, context)) {
        if (event.type === 'results') turn.push(...messagesOf(event.round));
        if (event.type !== 'finish') continue;
        turn.push({ role: 'assistant', content: textOf(event.round.fields.content) });
        return event;
      }
      throw new Error('The tool loop ended without an answer.');
    } finally {
      // Also after a failure, if tools ran: a model that forgot them would run them again.
      if (turn.length > 1) {
        await this.#keep(hold, trimmed([...earlier, turn], config)).catch((error: unknown) => {
          throw turn.some(({ role }) => role === 'tool') ? notToBeRetried(error) : error;
        });
      }
    }
  }

  async #keep(hold: Hold, turns: Turn[]): Promise<void> {
    if (await this.#parts.records.release(hold, JSON.stringify(turns)).catch(storeFailure('written'))) return;
    throw new GatewayError(
      'This turn was not stored: the conversation was deleted meanwhile, or went on elsewhere while the store was out of reach. Read it before you send the message again.',
      { status: 409, code: 'conversation_changed' },
    );
  }

  async #turnsOf(caller: string, id: string): Promise<Turn[]> {
    const turns = await this.#parts.records.find({ caller, id }).catch(storeFailure('read'));
    return turns === undefined ? [] : (JSON.parse(turns) as Turn[]);
  }
}

/** The latest whole turns that fit, and the last one in any case. Half a turn would be an invalid history. */
function trimmed(turns: Turn[], { max_turns, max_chars }: Config['conversations']): Turn[] {
  let chars = 0;
  const recent = turns.slice(-max_turns);
  const firstTooOld = recent.findLastIndex((turn) => (chars += JSON.stringify(turn).length) > max_chars);
  return recent.slice(Math.min(firstTooOld + 1, recent.length - 1));
}

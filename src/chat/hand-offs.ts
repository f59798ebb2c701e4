import { randomBytes } from 'node:crypto';
import { messageOf } from '../base/errors.js';
import type { Message, ToolCall } from '../models/round.js';
import type { HandOffRecords } from '../store/hand-off-records.js';
import type { ChatContext } from './chat-request.js';
import { callsOf } from './messages.js';
import { rebuildHistory, type HandOff, type MintedCall } from './rebuild-history.js';
import { storeFailure } from './store-failure.js';
import type { AnsweredRound } from './transcript.js';

/** `call_ts_`, 104 random bits that name the record, and the call's place in it: 38 characters at most. */
const MINTED_ID = /^call_ts_([0-9a-f]{26})_(\d{1,3})$/;

/** Keeps what a client cannot see of a reply that returns its calls, and puts it back on the next request. */
export class HandOffs {
  readonly #records: HandOffRecords;

  constructor(records: HandOffRecords) {
    this.#records = records;
  }

  /** Stores the rounds, and returns the client's calls under ids that lead back to them. */
  async save(
    rounds: AnsweredRound[],
    calls: readonly ToolCall[],
    { callerId }: ChatContext,
  ): Promise<ToolCall[]> {
    const id = randomBytes(13).toString('hex');
    const handOff: HandOff = { rounds, clientCallIds: calls.map((call) => call.id) };
    await this.#records
      .save({ id, caller: callerId, record: JSON.stringify(handOff) })
      .catch(storeFailure('written'));
    return calls.map((call, place) => ({ ...call, id: `call_ts_${id}_${place}` }));
  }

  /** The true history. The store is not touched unless one of our ids is in it. */
  async restore(messages: Message[], { callerId, log }: ChatContext): Promise<Message[]> {
    const mentions = messages.flatMap(callsOf).flatMap(({ id }) => {
      const [mintedId, recordId, place] = (typeof id === 'string' && MINTED_ID.exec(id)) || [];
      return mintedId && recordId ? [{ mintedId, recordId, place: Number(place) }] : [];
    });
    if (mentions.length === 0) return messages;

    const recordIds = [...new Set(mentions.map(({ recordId }) => recordId))];
    const found = await this.#records.find(callerId, recordIds).catch(storeFailure('read'));
    if (found.size < recordIds.length)
      log.info("A hand-off has expired or is not this key's; its messages go through as they are.");
    await this.#records.renew([...found.keys()]).catch((error: unknown) => {
      log.warn(`Hand-offs cannot be renewed: ${messageOf(error)}`);
    });

    const handOffs = new Map([...found].map(([id, record]) => [id, JSON.parse(record) as HandOff]));
    const minted = new Map<unknown, MintedCall>();
    for (const { mintedId, recordId, place } of mentions) {
      const handOff = handOffs.get(recordId);
      const modelId = handOff?.clientCallIds[place];
      if (handOff && modelId !== undefined) minted.set(mintedId, { handOff, modelId });
    }
    return rebuildHistory(messages, minted);
  }
}

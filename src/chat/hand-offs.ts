import { randomBytes } from 'node:crypto';
import { messageOf } from '../base/errors.js';
import { wireCall, type Message, type ToolCall } from '../models/round.js';
import type { HandOffRecords } from '../store/hand-off-records.js';
import type { ChatContext, ChatRequest } from './chat-request.js';
import { HistoryHash } from './history-hash.js';
import { callsOf, textOf } from './messages.js';
import { rebuildHistory, type HandOff, type MintedCall } from './rebuild-history.js';
import { storeFailure } from './store-failure.js';
import type { Transcript } from './transcript.js';

/** `call_ts_`, 104 random bits that name the record, and the call's place in it: 38 characters at most. */
const MINTED_ID = /^call_ts_([0-9a-f]{26})_(\d{1,3})$/;
/** The target of an alias whose reply hid nothing, lest it find the hand-off of an earlier reply like it. */
const NO_RECORD = '';

interface Reply {
  request: ChatRequest;
  transcript: Transcript;
  /** The client's calls in the last round. */
  calls: ToolCall[];
}

/** A call in the client's history that leads to a record. */
interface Mention {
  callId: unknown;
  recordId: string;
  place: number;
  /** The alias that led there, when the call's id did not. */
  alias?: string;
}

/** Keeps what a client cannot see of a reply that returns its calls, and puts it back on the next request. */
export class HandOffs {
  readonly #records: HandOffRecords;

  constructor(records: HandOffRecords) {
    this.#records = records;
  }

  /** Stores the rounds if they hide anything, and returns the calls under ids that lead back to them. */
  async save(reply: Reply, { callerId }: ChatContext): Promise<ToolCall[]> {
    const { request, transcript, calls } = reply;
    if (calls.length === 0) return calls;
    const id = transcript.hidesAnything ? randomBytes(13).toString('hex') : NO_RECORD;
    if (id !== NO_RECORD) {
      const handOff: HandOff = { rounds: transcript.rounds, clientCallIds: calls.map((call) => call.id) };
      await this.#records
        .save({ id, caller: callerId, record: JSON.stringify(handOff) })
        .catch(storeFailure('written'));
    }
    if (request.dropsCallIds)
      await this.#records.point(callerId, aliasesOf(reply, callerId), id).catch(storeFailure('written'));
    return id === NO_RECORD ? calls : calls.map((call, place) => ({ ...call, id: `call_ts_${id}_${place}` }));
  }

  /** The true history. The store is not touched unless a call in it may be one of ours. */
  async restore({ messages, dropsCallIds }: ChatRequest, { callerId, log }: ChatContext): Promise<Message[]> {
    const mentions = messages
      .flatMap(mentionsById)
      .concat(dropsCallIds ? await this.#mentionsByHash(messages, callerId) : []);
    if (mentions.length === 0) return messages;

    const recordIds = new Set(mentions.map(({ recordId }) => recordId).filter((id) => id !== NO_RECORD));
    const found = await this.#records.find(callerId, [...recordIds]).catch(storeFailure('read'));
    if (found.size < recordIds.size)
      log.info("A hand-off has expired or is not this key's; its messages go through as they are.");
    const aliases = new Set(mentions.flatMap(({ alias }) => alias ?? []));
    await this.#records.renew([...found.keys(), ...aliases]).catch((error: unknown) => {
      log.warn(`Hand-offs cannot be renewed: ${messageOf(error)}`);
    });

    const handOffs = new Map([...found].map(([id, record]) => [id, JSON.parse(record) as HandOff]));
    const minted = new Map<unknown, MintedCall>();
    for (const { callId, recordId, place } of mentions) {
      const handOff = handOffs.get(recordId);
      const modelId = handOff?.clientCallIds[place];
      if (handOff && modelId !== undefined) minted.set(callId, { handOff, modelId });
    }
    return rebuildHistory(messages, minted);
  }

  async #mentionsByHash(messages: readonly Message[], callerId: string): Promise<Mention[]> {
    const isNameless = (message: Message): boolean =>
      callsOf(message).length > 0 && mentionsById(message).length === 0;
    const hash = new HistoryHash(callerId);
    const replies = messages.slice(0, messages.findLastIndex(isNameless) + 1).flatMap((message) => {
      const calls = callsOf(message);
      const aliases = isNameless(message) ? hash.aliasesOf(calls, [textOf(message.content)]) : [];
      hash.add(message);
      return aliases.length > 0 ? { calls, aliases } : [];
    });
    const candidates = replies.flatMap(({ aliases }) => aliases);
    const targets = await this.#records.find(callerId, candidates).catch(storeFailure('read'));
    return replies.flatMap(({ calls, aliases }) => {
      const alias = aliases.find((candidate) => targets.has(candidate));
      const recordId = alias && targets.get(alias);
      if (alias === undefined || recordId === undefined) return [];
      return calls.map(({ id }, place) => ({ callId: id, recordId, place, alias }));
    });
  }
}

function mentionsById(message: Message): Mention[] {
  return callsOf(message).flatMap(({ id }) => {
    const [, recordId, place] = (typeof id === 'string' && MINTED_ID.exec(id)) || [];
    return recordId ? { callId: id, recordId, place: Number(place) } : [];
  });
}

function aliasesOf({ request, transcript, calls }: Reply, callerId: string): string[] {
  const hash = new HistoryHash(callerId);
  for (const message of request.messages) hash.add(message);
  // A stream shows the text of every round, and a whole reply that of the last.
  const texts = transcript.rounds.map(({ assistant }) => textOf(assistant.content));
  return hash.aliasesOf(calls.map(wireCall), [texts.join(''), ...texts.slice(-1)]);
}

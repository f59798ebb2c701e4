import type { Message } from '../models/round.js';
import { callsOf, squeezed, textOf } from './messages.js';
import { messagesOf, type AnsweredRound } from './transcript.js';

/** The stored form of a hand-off. Users' stores hold these, so a change needs a migration. */
export interface HandOff {
  /** Every round of the reply. The last one has the client's calls, unanswered. */
  rounds: AnsweredRound[];
  /** The model's own ids for the calls that the client was given, in order. */
  clientCallIds: string[];
}

export interface MintedCall {
  handOff: HandOff;
  modelId: string;
}

/**
 * Replaces each assistant message that has minted calls with the rounds that really happened.
 * Clients also split, merge and prune these messages, so calls are followed by id, not by position.
 */
export function rebuildHistory(
  messages: readonly Message[],
  minted: ReadonlyMap<unknown, MintedCall>,
): Message[] {
  // What the client kept of each hand-off's calls, by the model's id, with its answer if it gave one.
  const kept = new Map<HandOff, Map<unknown, Message | undefined>>();
  const keep = ({ handOff, modelId }: MintedCall, answer?: Message): void => {
    const calls = kept.get(handOff) ?? new Map<unknown, Message | undefined>();
    kept.set(handOff, calls.set(modelId, answer && { ...answer, tool_call_id: modelId }));
  };
  for (const call of minted.values()) keep(call);
  const rest = messages.filter((message) => {
    const call = message.role === 'tool' ? minted.get(message.tool_call_id) : undefined;
    if (call) keep(call, message);
    return !call;
  });

  const history: Message[] = [];
  for (const message of rest) {
    const calls = callsOf(message);
    const others = calls.filter(({ id }) => !minted.has(id));
    if (others.length === calls.length) {
      history.push(message);
      continue;
    }
    for (const { id } of calls) {
      const handOff = minted.get(id)?.handOff;
      const answers = handOff && kept.get(handOff);
      if (!handOff || !answers) continue;
      kept.delete(handOff);
      if (repeatsText(history.at(-1), handOff)) history.pop();
      for (const restored of replay(handOff, answers)) history.push(restored);
    }
    if (others.length > 0) history.push({ role: 'assistant', content: null, tool_calls: others });
  }
  return history;
}

function replay(
  { rounds, clientCallIds }: HandOff,
  answers: ReadonlyMap<unknown, Message | undefined>,
): Message[] {
  return rounds.flatMap((round, at) => {
    if (at < rounds.length - 1) return messagesOf(round);
    // A call that the client dropped would be left without an answer, which providers refuse.
    const calls = callsOf(round.assistant).filter(
      ({ id }) => answers.has(id) || !clientCallIds.includes(String(id)),
    );
    const results = calls.flatMap(
      ({ id }) => answers.get(id) ?? round.results.find((result) => result.tool_call_id === id) ?? [],
    );
    return messagesOf({ assistant: { ...round.assistant, tool_calls: calls }, results, after: round.after });
  });
}

/** Some clients send a reply's text as a message of its own, ahead of the one with its calls. */
function repeatsText(message: Message | undefined, { rounds }: HandOff): boolean {
  if (message?.role !== 'assistant' || callsOf(message).length > 0) return false;
  const texts = rounds.map(({ assistant }) => squeezed(textOf(assistant.content)));
  return [texts.join(''), texts.at(-1)].includes(squeezed(textOf(message.content)));
}

import { isList } from '../../base/json.js';
import type { Message } from '../round.js';

const GO_ON = { role: 'user', content: 'Continue.' };
const NOTED = { role: 'assistant', content: 'OK.' };

/** Joins the system messages into one at the start or, with `none`, into the first user turn. */
export function gatherSystem(messages: readonly Message[], place: 'first' | 'none'): readonly Message[] {
  const isSystem = ({ role }: Message): boolean => role === 'system' || role === 'developer';
  const [first, ...later] = messages.filter(isSystem);
  if (!first) return messages;
  const system = later.reduce(joined, first);
  const turns = messages.filter((message) => !isSystem(message));
  if (place === 'first') return [system, ...turns];
  const asUser = { ...system, role: 'user' };
  return turns[0]?.role === 'user' ? [joined(asUser, turns[0]), ...turns.slice(1)] : [asUser, ...turns];
}

/** For chat templates in which the user speaks first and last, and only the assistant follows a tool. */
export function alternateTurns(messages: readonly Message[]): Message[] {
  const turns: Message[] = [];
  for (const message of messages) {
    const last = turns.at(-1);
    const { role } = message;
    if (last?.role === role && (role === 'user' || role === 'assistant') && !last.tool_calls) {
      turns[turns.length - 1] = joined(last, message);
      continue;
    }
    if (last?.role === 'tool' && role !== 'tool' && role !== 'assistant') turns.push(NOTED);
    if (role === 'assistant' && (!last || last.role === 'system')) turns.push(GO_ON);
    turns.push(message);
  }
  // `prefix` is how Mistral is asked to continue an answer.
  const last = turns.at(-1);
  return last?.role === 'assistant' && !last.prefix && !last.tool_calls ? [...turns, GO_ON] : turns;
}

function joined(first: Message, second: Message): Message {
  const contents = [first.content, second.content].filter(Boolean);
  const content = contents.every((item) => typeof item === 'string')
    ? contents.join('\n\n')
    : contents.flatMap((item) => (isList(item) ? item : { type: 'text', text: item }));
  return { ...first, ...second, role: first.role, content };
}

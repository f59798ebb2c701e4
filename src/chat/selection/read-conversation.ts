import { definitionOf, type Message } from '../../models/round.js';
import type { Passage } from '../../tools/ranking/tool-text.js';
import { callsOf, textOf } from '../messages.js';
import { foundNames } from './search-tool.js';

const PASSAGES = 4;

export function lastUserText(messages: readonly Message[]): string {
  return textOf(messages.findLast(({ role }) => role === 'user')?.content);
}

/**
 * The user's last message and the turns before it, each at half the weight of the next: "yes, do that"
 * names no tool. What follows it is left out, so that a reply that resumes gets the same tools.
 */
export function passagesOf(messages: readonly Message[]): Passage[] {
  return messages
    .slice(0, messages.findLastIndex(({ role }) => role === 'user') + 1)
    .filter(({ role }) => role === 'user' || role === 'assistant')
    .map(({ content }) => textOf(content))
    .filter((text) => /\S/.test(text))
    .slice(-PASSAGES)
    .reverse()
    .map((text, age) => ({ text, weight: 2 ** -age }));
}

/** The names that were called or that a search found, oldest first and with repeats. */
export function mentionedNames(messages: readonly Message[], searchName: string): string[] {
  const searches = new Set<unknown>();
  return messages.flatMap((message) => {
    // A search's best match is its last mention, and so the last to lose its place.
    if (message.role === 'tool')
      return searches.delete(message.tool_call_id) ? foundNames(textOf(message.content)).reverse() : [];
    return callsOf(message).flatMap((call) => {
      const { name } = definitionOf(call);
      if (name === searchName) searches.add(call.id);
      return typeof name === 'string' ? name : [];
    });
  });
}

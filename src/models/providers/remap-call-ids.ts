import { createHash } from 'node:crypto';
import { isJsonObject, isList } from '../../base/json.js';
import type { Message } from '../round.js';

const FORMS = { unique: /./, safe: /^[\w-]{1,40}$/, nine: /^[A-Za-z0-9]{9}$/ };

/**
 * Replaces the call ids that repeat or have the wrong form, in each call and its result. A new id
 * depends only on the messages before it, so that a growing history keeps its prefix for prompt caches.
 */
export function remapCallIds(messages: readonly Message[], form: keyof typeof FORMS): Message[] {
  const used = new Set<string>();
  /** The new ids of the latest calls that have no result yet. */
  const open = new Map<unknown, string[]>();

  function rename(given: unknown): string {
    let id = typeof given === 'string' ? given : '';
    while (!FORMS[form].test(id) || used.has(id))
      id = createHash('sha256').update(`${used.size} ${id}`).digest('hex').slice(0, 9);
    used.add(id);
    const waiting = open.get(given) ?? [];
    waiting.push(id);
    open.set(given, waiting);
    return id;
  }

  return messages.map((message) => {
    const { role, tool_calls: calls, tool_call_id: id } = message;
    if (role === 'tool') return { ...message, tool_call_id: open.get(id)?.shift() ?? id };
    if (!isList(calls)) return message;
    open.clear();
    return {
      ...message,
      tool_calls: calls.map((call) => (isJsonObject(call) ? { ...call, id: rename(call.id) } : call)),
    };
  });
}

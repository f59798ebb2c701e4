import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import type { Traits } from '../../config/traits-schema.js';
import { definitionOf, type Message } from '../round.js';
import { alternateTurns, gatherSystem } from './arrange-turns.js';
import { remapCallIds } from './remap-call-ids.js';

/** Stands for reasoning that a client dropped. Kimi takes an empty one for a missing one. */
const LOST_REASONING = '…';

/** The history as one provider must get it. The messages given stay as they are. */
export function adaptHistory(history: readonly Message[], traits: Traits): readonly Message[] {
  const {
    drop_message_fields: dropped,
    call_ids: ids,
    system_messages: system,
    empty_content: empty,
  } = traits;
  let messages = history;
  if (traits.developer_role === false) messages = messages.map(withoutDeveloper);
  if (system === 'first' || system === 'none') messages = gatherSystem(messages, system);
  if (traits.alternate_turns) messages = alternateTurns(messages);
  if (traits.content_parts === false) messages = messages.map(withPlainContent);
  if (empty === 'null' || empty === 'text') messages = messages.map((message) => withEmpty(message, empty));
  if (ids && ids !== 'keep') messages = remapCallIds(messages, ids);
  if (traits.name_results) messages = withResultNames(messages);
  if (traits.require_reasoning) messages = messages.map(withReasoning);
  if (dropped?.length) messages = messages.map((message) => withoutFields(message, dropped));
  return messages;
}

function withoutDeveloper(message: Message): Message {
  return message.role === 'developer' ? { ...message, role: 'system' } : message;
}

/** Content with an image stays a list: better refused than answered unseen. */
function withPlainContent(message: Message): Message {
  if (!isList(message.content)) return message;
  const texts = message.content
    .filter((part) => !isJsonObject(part) || part.type !== 'thinking')
    .map((part) => (isJsonObject(part) && part.type === 'text' ? part.text : undefined));
  return texts.every((text) => typeof text === 'string')
    ? { ...message, content: texts.join('\n') }
    : message;
}

function withEmpty(message: Message, besideCalls: 'null' | 'text'): Message {
  const { tool_calls: calls, ...rest } = message;
  if (!isList(calls) || calls.length === 0) return { ...rest, content: rest.content ?? '' };
  const isBlank = typeof rest.content === 'string' ? rest.content.trim() === '' : !rest.content;
  return isBlank ? { ...message, content: besideCalls === 'null' ? null : '' } : message;
}

function withResultNames(messages: readonly Message[]): Message[] {
  const names = new Map<unknown, unknown>();
  return messages.map((message) => {
    const { role, name, tool_calls: calls, tool_call_id: id } = message;
    for (const call of isList(calls) ? calls.filter(isJsonObject) : [])
      names.set(call.id, definitionOf(call).name);
    return role === 'tool' && !name ? { ...message, name: names.get(id) } : message;
  });
}

function withReasoning(message: Message): Message {
  if (message.role !== 'assistant' || message.reasoning_content) return message;
  const { reasoning } = message;
  return { ...message, reasoning_content: (typeof reasoning === 'string' && reasoning) || LOST_REASONING };
}

function withoutFields(message: Message, dropped: readonly string[]): Message {
  const { role, content, tool_calls: calls } = message;
  const kept = (fields: JsonObject): JsonObject =>
    Object.fromEntries(
      Object.entries(fields).filter(([key]) => !dropped.includes(key) && !dropped.includes(`${role}.${key}`)),
    );
  const copy: Message = { ...kept(message), role };
  if (isList(calls)) copy.tool_calls = calls.map((call) => (isJsonObject(call) ? kept(call) : call));
  if (isList(content)) {
    // A part whose own field is dropped, such as `thinking`, has nothing left to say.
    const parts = content.filter(isJsonObject).map(kept);
    const left = parts.filter((part) => Object.keys(part).length > 1);
    copy.content = left.length > 0 ? left : '';
  }
  return copy;
}

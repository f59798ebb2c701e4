import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import { argumentsObject } from '../arguments-object.js';
import { NATIVE, type Message } from '../round.js';

/** A history in Ollama's format. What an Ollama client wrote goes through as it was written. */
export function ollamaMessages(messages: readonly Message[]): Message[] {
  // The names of the calls in our own rounds, by id: Ollama's templates know a result by its tool's name.
  const names = new Map<unknown, unknown>();
  return messages.flatMap((message) => {
    const { role, tool_call_id: id, [NATIVE]: native } = message;
    if (role === 'tool' && names.has(id))
      return { ...(native ?? contentOf(message)), role, tool_name: names.get(id), tool_call_id: id };
    if (role === 'assistant') names.clear();
    if (native !== undefined) return native ? { role, ...native } : [];

    const calls = (isList(message.tool_calls) ? message.tool_calls : []).filter(isJsonObject);
    const toolCalls = calls.map((call, index) => {
      const { name, arguments: text } = isJsonObject(call.function) ? call.function : {};
      names.set(call.id, name);
      return { id: call.id, function: { index, name, arguments: argumentsObject(text) ?? {} } };
    });
    return {
      role,
      ...contentOf(message),
      thinking: message.reasoning,
      tool_calls: toolCalls.length > 0 ? toolCalls : undefined,
    };
  });
}

function contentOf({ content }: Message): JsonObject {
  if (!isList(content)) return { content: content ?? '' };
  const parts = content.filter(isJsonObject);
  return {
    content: parts.flatMap(({ text }) => (typeof text === 'string' ? text : [])).join('\n'),
    images: parts.flatMap(({ image_url: image }) =>
      isJsonObject(image) ? String(image.url).replace(/^data:[^,]*,/, '') : [],
    ),
  };
}

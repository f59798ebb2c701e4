import type { JsonObject } from '../../base/json.js';
import { NATIVE, type Message } from '../../models/round.js';
import { imagePart } from './image-part.js';
import { OpenCalls } from './open-calls.js';
import type { OllamaMessage } from './read-ollama-request.js';

const USABLE_ID = /^[\w-]{1,40}$/;

/**
 * An Ollama history under OpenAI's stricter rules: every call has an id of its own and one result,
 * and only the user shows images. Each message keeps its original, for a server that is Ollama.
 */
export function toOpenAiMessages(history: readonly OllamaMessage[]): Message[] {
  const messages: Message[] = [];
  const open = new OpenCalls();
  const ids = new Set<string>();
  // What must wait until the last result of the open calls.
  const after: Message[] = [];

  function closeCalls(): void {
    for (const id of open.takeAll())
      messages.push({ role: 'tool', tool_call_id: id, content: '(no result)', [NATIVE]: null });
    for (const message of after.splice(0)) messages.push(message);
  }

  function addResult(native: OllamaMessage): void {
    const id = open.take(native.tool_call_id, native.tool_name || native.name);
    const text = native.content ?? '';
    if (id === undefined) {
      after.push({ role: 'user', content: contentOf(`A tool returned: ${text}`, native), [NATIVE]: native });
      return;
    }
    messages.push({ role: 'tool', tool_call_id: id, content: text, [NATIVE]: native });
    if (native.images?.length)
      after.push({
        role: 'user',
        content: contentOf('A tool returned these images:', native),
        [NATIVE]: null,
      });
  }

  function openCall({
    id: clientId,
    function: called,
  }: NonNullable<OllamaMessage['tool_calls']>[0]): JsonObject {
    let id = clientId && USABLE_ID.test(clientId) ? clientId : '';
    // Nine letters and digits suit every provider, and the same ones on each turn keep its prompt cache.
    for (let number = ids.size; id === '' || ids.has(id); number += 2 ** 24)
      id = `c${number.toString(36).padStart(8, '0')}`;
    ids.add(id);
    open.add({ id, name: called.name, clientId });
    const text = JSON.stringify(called.arguments ?? {});
    return { id, type: 'function', function: { name: called.name, arguments: text } };
  }

  for (const native of history) {
    const role = native.role.toLowerCase();
    if (role === 'tool') {
      addResult(native);
      continue;
    }
    const text = native.content ?? '';
    // Some clients keep every chunk of a stream, and its empty last one falls between calls and results.
    if (role === 'assistant' && text === '' && !native.tool_calls?.length && messages.at(-1)?.tool_calls)
      continue;
    closeCalls();
    const calls = role === 'assistant' ? (native.tool_calls ?? []).map(openCall) : [];
    messages.push(
      calls.length > 0
        ? { role, content: text || null, tool_calls: calls, [NATIVE]: native }
        : { role, content: role === 'user' ? contentOf(text, native) : text, [NATIVE]: native },
    );
  }
  closeCalls();
  return messages;
}

function contentOf(text: string, { images }: OllamaMessage): string | JsonObject[] {
  if (!images?.length) return text;
  return [...(text === '' ? [] : [{ type: 'text', text }]), ...images.map(imagePart)];
}

import { isJsonObject, isList, type JsonObject } from '../../base/json.js';
import { definitionOf, type Message } from '../round.js';
import { RESULT, RESULT_END } from './markers.js';
import { isResult, textIn } from './tool-results.js';

interface Turn {
  role: string;
  /** Text, and parts such as images. */
  parts: (string | JsonObject)[];
}

/** The bracket of a tag that could end a result, pass for a call, or be a chat template's own token. */
const TAG_BRACKET =
  /<(?=\s{0,9}\/?\s{0,9}(?:tool_?(?:call|res|output)|function[=_]|(?:start|end)_of_turn)|[|｜]\S{1,40}[|｜]>)|\[(?=\/?(?:(?:END_)?TOOL_|INST\]))/gi;

/**
 * A history that any chat template takes: one system message, which ends with `instructions`, and then
 * the user and the assistant by turns. Calls and results become text.
 */
export function plainHistory(messages: readonly Message[], instructions: string): Message[] {
  const turns: Turn[] = [];
  const system: string[] = [];
  const names = new Map<unknown, unknown>();

  function add(role: string, parts: Turn['parts']): void {
    if (turns.length === 0 && role === 'assistant')
      turns.push({ role: 'user', parts: ['(The chat begins.)'] });
    if (turns.at(-1)?.role !== role) turns.push({ role, parts: [] });
    for (const part of parts) if (part !== '') turns.at(-1)?.parts.push(part);
  }

  for (const message of messages) {
    const { role, tool_calls: listed } = message;
    if (turns.length === 0 && (role === 'system' || role === 'developer')) {
      system.push(textIn(message));
    } else if (isResult(message)) {
      const name = names.get(message.tool_call_id) ?? message.name;
      add('user', [resultText(name, textIn(message)), ...partsOf(message).filter(isJsonObject)]);
    } else {
      const calls = isList(listed) ? listed.filter(isJsonObject) : [];
      for (const call of calls) names.set(call.id, definitionOf(call).name);
      add(role === 'assistant' ? role : 'user', [...partsOf(message), ...calls.map(callText)]);
    }
  }
  return [{ role: 'system', content: [...system, instructions].join('\n\n') }, ...turns.map(toMessage)];
}

function partsOf(message: Message): Turn['parts'] {
  if (!isList(message.content)) return [textIn(message)];
  return message.content
    .filter(isJsonObject)
    .map((part) => (typeof part.text === 'string' ? part.text : part));
}

function callText(call: JsonObject): string {
  const { name, arguments: given, input } = definitionOf(call);
  const args = typeof given === 'string' ? given.trim() || '{}' : JSON.stringify(given ?? { input });
  return `<tool_call>\n{"name": ${JSON.stringify(name)}, "arguments": ${args}}\n</tool_call>`;
}

function resultText(name: unknown, text: string): string {
  const label = typeof name === 'string' ? ` name="${name.replace(/[^\w.-]/g, '_')}"` : '';
  const inert = text.replace(TAG_BRACKET, (bracket) => (bracket === '<' ? '&lt;' : '&#91;'));
  return `${RESULT}${label}>\n${inert}\n${RESULT_END}`;
}

function toMessage({ role, parts }: Turn): Message {
  if (parts.every((part) => typeof part === 'string')) return { role, content: parts.join('\n\n') };
  return {
    role,
    content: parts.map((part) => (typeof part === 'string' ? { type: 'text', text: part } : part)),
  };
}

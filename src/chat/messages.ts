import { isJsonObject, isList, type JsonObject } from '../base/json.js';
import { isSubstantial } from '../models/round-assembler.js';
import { wireCall, type Message, type Round, type ToolCall } from '../models/round.js';

/** The text of a message's `content`, whether that is a string or a list of parts. */
export function textOf(content: unknown): string {
  if (!isList(content)) return typeof content === 'string' ? content : '';
  return content
    .map((part) => (isJsonObject(part) && typeof part.text === 'string' ? part.text : ''))
    .join('');
}

/** For comparing texts, since clients respace a reply as they like. */
export function squeezed(text: string): string {
  return text.replace(/\s+/g, '');
}

export function callsOf({ tool_calls: calls }: Message): JsonObject[] {
  return isList(calls) ? calls.filter(isJsonObject) : [];
}

/** A round as the model must see it again: with its reasoning and signatures, which providers check. */
export function assistantMessage(round: Round, calls: readonly ToolCall[]): Message {
  const fields = round.thinksInContent ? withThinkingPart(round.fields) : round.fields;
  const kept = Object.fromEntries(
    Object.entries(fields).filter(
      ([key, value]) => isSubstantial(value) || (key === 'reasoning_content' && value === ''),
    ),
  );
  // Beside calls, some providers refuse an empty string and none refuses null.
  return { role: 'assistant', content: null, ...kept, tool_calls: calls.map(wireCall) };
}

function withThinkingPart({ reasoning_content: text, content, ...others }: JsonObject): JsonObject {
  const thinking = { type: 'thinking', thinking: [{ type: 'text', text }] };
  const said = isList(content) ? content : content ? [{ type: 'text', text: content }] : [];
  return { ...others, content: [thinking, ...said] };
}

/** True when a round has fields that a client is likely to drop. */
export function hasProviderFields({ fields, calls }: Round): boolean {
  const { content, refusal, annotations, ...own } = fields;
  return (
    isList(content) ||
    [own, ...calls.map(({ extra }) => extra)].some((some) => Object.values(some).some(isSubstantial))
  );
}

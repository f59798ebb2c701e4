import { isJsonObject, isList } from '../../base/json.js';
import { NATIVE, type Message } from '../round.js';

/** An Ollama client's result that answers no call travels as a user's message. */
export function isResult({ role, [NATIVE]: native }: Message): boolean {
  return role === 'tool' || role === 'function' || native?.role === 'tool';
}

export function textIn({ content }: Message): string {
  if (!isList(content)) return typeof content === 'string' ? content : '';
  return content
    .flatMap((part) => (isJsonObject(part) && typeof part.text === 'string' ? part.text : []))
    .join('\n');
}

/** Tells whether a text stands in a result of this history, spacing and escapes aside. */
export function quotedFrom(messages: readonly Message[]): (text: string) => boolean {
  let results: string[] | undefined;
  return (text) => {
    results ??= messages.filter(isResult).map((message) => essenceOf(textIn(message)));
    const essence = essenceOf(text);
    return results.some((result) => result.includes(essence));
  };
}

function essenceOf(text: string): string {
  return text.replace(/\\+[nrt]?|\s+|&lt;|&#91;|[<[]/g, '');
}

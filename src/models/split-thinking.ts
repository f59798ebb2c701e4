import { isJsonObject, isList, type JsonObject } from '../base/json.js';

/** Content as a list of text and thinking, which Mistral sends, in the two strings that clients read. */
export function splitThinking(content: unknown[]): { text: string; thinking: string } | undefined {
  const parts = content.filter(isJsonObject);
  if (parts.length < content.length || parts.some(({ type }) => type !== 'text' && type !== 'thinking'))
    return undefined;
  return { text: textIn(parts), thinking: parts.map(({ thinking }) => textIn(thinking)).join('') };
}

function textIn(value: unknown): string {
  if (!isList(value)) return typeof value === 'string' ? value : '';
  return value
    .filter(isJsonObject)
    .map(({ text }: JsonObject) => textIn(text))
    .join('');
}

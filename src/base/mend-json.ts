import { exceededJsonLimit } from './json-limits.js';
import { tryParseJson } from './json.js';

const FENCED = /^```\w{0,20}([^]*)```$/;
const STRING_OR_TRAILING_COMMA = /"[^"\\]*(?:\\[^][^"\\]*)*"?|,(?=\s*[}\]])/g;

export interface MendedJson {
  text: string;
  value: unknown;
}

/**
 * Reads JSON as a model writes it: in a code fence, with trailing commas, or with raw line breaks and
 * tabs in its strings. Valid JSON keeps its text. Nothing is ever added, so cut-off JSON stays unreadable.
 */
export function mendJson(written: string): MendedJson | undefined {
  if (exceededJsonLimit(written)) return undefined;
  const asWritten = tryParseJson(written);
  if (asWritten !== undefined) return { text: written, value: asWritten };

  const text = unfenced(written).replace(STRING_OR_TRAILING_COMMA, (token) =>
    token === ',' ? '' : token.replace(/[\n\r\t]/g, (char) => JSON.stringify(char).slice(1, -1)),
  );
  const value = tryParseJson(text);
  return value === undefined ? undefined : { text, value };
}

export function unfenced(text: string): string {
  return (FENCED.exec(text.trim())?.[1] ?? text).trim();
}

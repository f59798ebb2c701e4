export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

const JSON_START = /^\s*(?:[{["\d-]|true|false|null)/;

/** The parsed value, or `undefined` (which JSON cannot express) when the text is not JSON. */
export function tryParseJson(text: string): unknown {
  // A failed parse is slow, and most text shows at once that it is no JSON.
  if (!JSON_START.test(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A path as people write it: `messages[0].role`. */
export function formatPath(path: readonly PropertyKey[]): string {
  return path
    .map((key, at) => (typeof key === 'number' ? `[${key}]` : `${at === 0 ? '' : '.'}${String(key)}`))
    .join('');
}

/** A copy with every string in it rewritten, at any depth. Keys stay as they are. */
export function mapStrings(value: unknown, rewrite: (text: string) => string): unknown {
  if (typeof value === 'string') return rewrite(value);
  if (isList(value)) return value.map((item) => mapStrings(item, rewrite));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, mapStrings(child, rewrite)]));
}

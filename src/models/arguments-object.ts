import { exceededJsonLimit } from '../base/json-limits.js';
import { isJsonObject, tryParseJson, type JsonObject } from '../base/json.js';

/** A call's arguments as an object; `undefined` when their text is not one. */
export function argumentsObject(text: unknown): JsonObject | undefined {
  const parsed = typeof text !== 'string' || exceededJsonLimit(text) ? undefined : tryParseJson(text);
  return isJsonObject(parsed) ? parsed : undefined;
}

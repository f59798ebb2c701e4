import { isJsonObject, type JsonObject } from '../base/json.js';

/** Whether a request's `response_format` holds the answer to JSON. */
export function asksForJson({ response_format: format }: JsonObject): boolean {
  return isJsonObject(format) && (format.type === 'json_object' || format.type === 'json_schema');
}

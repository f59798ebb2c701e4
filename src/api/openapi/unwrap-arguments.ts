import { isJsonObject, type JsonObject } from '../../base/json.js';
import { propertiesOf, requiredOf } from '../../base/plain-schema.js';

/** Opens `{"arguments": {...}}`, as MCP writes a call, unless the tool could mean that for an argument. */
export function unwrapArguments(body: JsonObject, schema: JsonObject): JsonObject {
  const { arguments: inner } = body;
  if (!isJsonObject(inner) || Object.keys(body).length > 1) return body;
  const required = requiredOf(schema);
  const isDeclared = 'arguments' in propertiesOf(schema) || required.includes('arguments');
  const takesAnyName = isJsonObject(schema.additionalProperties) && required.length === 0;
  return isDeclared || takesAnyName ? body : inner;
}

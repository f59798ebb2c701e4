import { isJsonObject, isList, type JsonObject } from '../../../base/json.js';
import { unquote } from '../../../base/unquote.js';
import { propertiesOf, requiredOf } from '../../../base/plain-schema.js';

/**
 * The leniency that mcpo's clients count on, at every depth: defaults are filled in, a quoted number
 * or flag is unquoted, and an unknown key or optional `null` is left out where the schema refuses it.
 */
export function fitArguments(args: JsonObject, schema: JsonObject): JsonObject {
  const properties = propertiesOf(schema);
  const required = requiredOf(schema);
  const given = Object.entries(args).flatMap(([key, value]): [string, unknown][] => {
    const property = Object.hasOwn(properties, key) ? properties[key] : undefined;
    if (!isJsonObject(property)) return schema.additionalProperties === false ? [] : [[key, value]];
    if (value === null && !required.includes(key) && refusesNull(property)) return [];
    return [[key, fit(value, property)]];
  });
  const defaults = Object.entries(properties).flatMap(([key, property]): [string, unknown][] => {
    const value = isJsonObject(property) ? (property.default ?? null) : null;
    return value === null || required.includes(key) ? [] : [[key, value]];
  });
  return Object.fromEntries([...defaults, ...given]);
}

function fit(value: unknown, schema: JsonObject): unknown {
  const { items, prefixItems } = schema;
  if (isJsonObject(value)) return fitArguments(value, schema);
  if (isList(value) && isJsonObject(items) && !prefixItems) return value.map((item) => fit(item, items));
  return typeof value === 'string' ? unquote(value, [schema.type]) : value;
}

function refusesNull({ type }: JsonObject): boolean {
  return type !== undefined && ![type].flat().includes('null');
}

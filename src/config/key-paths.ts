import { isJsonObject, isList } from '../base/json.js';

export type KeyPath = readonly PropertyKey[];

export const startsWith = (path: KeyPath, start: KeyPath): boolean =>
  start.every((key, at) => key === path[at]);

export function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => {
    if (isList(value)) return typeof key === 'number' ? value[key] : undefined;
    return isJsonObject(value) && Object.hasOwn(value, key) ? value[String(key)] : undefined;
  }, root);
}

/** A copy with one value set. A parent of the wrong type stays, for the schema to report. */
export function withValue(root: unknown, [key, ...rest]: KeyPath, value: unknown): unknown {
  if (key === undefined) return value;
  const parent = root ?? {};
  return isJsonObject(parent) ? { ...parent, [key]: withValue(valueAt(parent, [key]), rest, value) } : root;
}

export function withoutKey(value: unknown, [key, ...rest]: KeyPath): unknown {
  if (isList(value)) return value.map((item, at) => (at === key ? withoutKey(item, rest) : item));
  if (!isJsonObject(value) || typeof key !== 'string' || !Object.hasOwn(value, key)) return value;
  const { [key]: child, ...others } = value;
  return rest.length === 0 ? others : { ...value, [key]: withoutKey(child, rest) };
}

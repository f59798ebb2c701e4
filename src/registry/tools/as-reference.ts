import { isJsonObject } from '../../base/json.js';

/** A gadget and its range from any spelling: `name` and `version`, a manifest's `depends_on`, or `"name@range"`. */
export function asReference(item: unknown): { name: unknown; version?: unknown } {
  if (isJsonObject(item))
    return { name: item.name ?? item.gadget, version: item.version ?? item.version_req ?? undefined };
  if (typeof item !== 'string' || !item.includes('@')) return { name: item };
  const at = item.indexOf('@');
  return { name: item.slice(0, at), version: item.slice(at + 1) };
}

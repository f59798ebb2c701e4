import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { formatPath, isJsonObject, isList } from '../base/json.js';
import { configSchema } from './schema.js';

export function describeUnknownKey(path: readonly PropertyKey[]): string {
  const nearest = nearestKey(path);
  return `unknown key "${formatPath(path)}".${nearest ? ` Did you mean "${nearest}"?` : ''}`;
}

/** True for a key whose author may believe that it protects the gateway. */
export function guardsAccess(path: readonly PropertyKey[]): boolean {
  if (path.length > 1) {
    const misplacedKey = path[0] === 'network' && /key|auth|secur/i.test(String(path[1]));
    return path[0] === 'security' || misplacedKey;
  }
  const meant = nearestKey(path) ?? String(path[0]);
  return /^(api_key|security|auth|keys?$|allowed_hosts|cors$)/i.test(meant);
}

export function withoutKey(value: unknown, [key, ...rest]: readonly PropertyKey[]): unknown {
  if (isList(value)) return value.map((item, at) => (at === key ? withoutKey(item, rest) : item));
  if (!isJsonObject(value) || typeof key !== 'string') return value;
  const { [key]: child, ...others } = value;
  return rest.length === 0 ? others : { ...value, [key]: withoutKey(child, rest) };
}

function nearestKey(path: readonly PropertyKey[]): string | undefined {
  const known = keysAt(path.slice(0, -1));
  if (known.length === 0) return undefined;
  const bare = (key: string): string => key.toLowerCase().replace(/[-_ ]/g, '');
  const written = bare(String(path.at(-1)));
  const nearest = closest(written, known.map(bare));
  const isClose = distance(written, nearest) <= Math.max(2, Math.floor(written.length / 4));
  return isClose ? known.find((key) => bare(key) === nearest) : undefined;
}

function keysAt(path: readonly PropertyKey[]): string[] {
  let schema: unknown = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' });
  for (const key of path) {
    if (!isJsonObject(schema)) return [];
    const { properties, items, additionalProperties } = schema;
    schema = isJsonObject(properties) ? properties[String(key)] : (items ?? additionalProperties);
  }
  return isJsonObject(schema) && isJsonObject(schema.properties) ? Object.keys(schema.properties) : [];
}

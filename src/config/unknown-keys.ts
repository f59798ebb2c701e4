import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { isJsonObject } from '../base/json.js';
import { ALIASES, OTHER_KEYS, OTHER_SERVER_KEYS, SERVER_ALIASES, SERVER_LISTS } from './dialects/aliases.js';
import type { KeyPath } from './key-paths.js';
import { configSchema } from './schema.js';

/** `written` is the key as the user's file has it. */
export function describeUnknownKey(path: KeyPath, written: string): string {
  const nearest = nearestKey(path)?.split('.').at(-1);
  return `unknown key "${written}".${nearest ? ` Did you mean "${nearest}"?` : ''}`;
}

/** True for a key whose author may believe that it protects the gateway or hides a tool. */
export function guardsAccess(path: KeyPath): boolean {
  const meant = nearestKey(path) ?? String(path.at(-1));
  if (path.length === 1) return /^(api_key|security|auth|keys?$|allowed_hosts|cors$)/i.test(meant);
  if (path[0] === 'mcp_servers') return /^(toolFilter|(include|exclude|disabled)_?tools$)/i.test(meant);
  return path[0] === 'security' || (path[0] === 'network' && /key|auth|secur|tls|ssl/i.test(meant));
}

function nearestKey(path: KeyPath): string | undefined {
  const parent = path.slice(0, -1);
  const known = [...keysAt(parent), ...dialectKeysAt(parent)];
  if (known.length === 0) return undefined;
  const bare = (key: string): string => key.toLowerCase().replace(/[-_ ]/g, '');
  const written = String(path.at(-1));
  const nearest = closest(bare(written), known.map(bare));
  const isClose = distance(bare(written), nearest) <= Math.max(2, Math.floor(bare(written).length / 4));
  // Of `mcp_servers` and `mcpServers`, the one in the user's own style.
  return isClose
    ? closest(
        written,
        known.filter((key) => bare(key) === nearest),
      )
    : undefined;
}

function dialectKeysAt(path: KeyPath): string[] {
  const isServer = path.length === 2 && path[0] === 'mcp_servers';
  if (path.length > 0 && !isServer) return [];
  const keys = isServer
    ? [...SERVER_ALIASES.map(({ from }) => from), ...OTHER_SERVER_KEYS]
    : [...ALIASES.map(({ from }) => from), ...SERVER_LISTS, ...OTHER_KEYS];
  return keys.flatMap((key) => [key, key.replace(/\..*/, '')]);
}

function keysAt(path: KeyPath): string[] {
  let schema: unknown = z.toJSONSchema(configSchema, { io: 'input', unrepresentable: 'any' });
  for (const key of path) {
    if (!isJsonObject(schema)) return [];
    const { properties, items, additionalProperties } = schema;
    schema = isJsonObject(properties) ? properties[String(key)] : (items ?? additionalProperties);
  }
  return isJsonObject(schema) && isJsonObject(schema.properties) ? Object.keys(schema.properties) : [];
}

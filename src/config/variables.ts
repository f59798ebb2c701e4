import { isJsonObject, isList } from '../base/json.js';
import type { KeyPath } from './parse-config.js';

export type Environment = Record<string, string | undefined>;

export interface UnsetVariable {
  name: string;
  path: KeyPath;
}

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/**
 * Replaces `${NAME}` and `${NAME:-fallback}` in every string; `$${` is a literal `${`.
 * It works on parsed values, so a variable's text cannot change the config's structure.
 * Keys set to `null` count as left out.
 */
export function substituteVariables(
  root: unknown,
  env: Environment,
): { value: unknown; unset: UnsetVariable[] } {
  const unset: UnsetVariable[] = [];

  const inText = (text: string, path: KeyPath): string =>
    text.replace(REFERENCE, (whole: string, escaped: string, name: string, fallback?: string) => {
      if (escaped) return whole.slice(1);
      const set = Object.hasOwn(env, name) ? env[name] : undefined;
      const value = set || (fallback ?? set);
      // An empty key would open the gateway to everyone.
      if (value === undefined || (value === '' && isGatewayKey(path))) unset.push({ name, path });
      return value ?? '';
    });

  const visit = (value: unknown, path: KeyPath): unknown => {
    if (typeof value === 'string') return inText(value, path);
    if (isList(value)) return value.map((item, at) => visit(item, [...path, at]));
    if (!isJsonObject(value)) return value;
    const entries = Object.entries(value).filter(([, child]) => child !== null);
    return Object.fromEntries(entries.map(([key, child]) => [key, visit(child, [...path, key])]));
  };

  return { value: visit(root, []), unset };
}

function isGatewayKey(path: KeyPath): boolean {
  return path[0] === 'api_key' || (path[0] === 'security' && path.at(-1) === 'key');
}

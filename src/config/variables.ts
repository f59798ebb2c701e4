import { isJsonObject, isList } from '../base/json.js';
import { valueAt, type KeyPath } from './key-paths.js';

export type Environment = Record<string, string | undefined>;

export interface UnsetVariable {
  name: string;
  path: KeyPath;
}

export interface VariableRules {
  /** Whether `$NAME` and `$$` have a meaning in the middle of a text. */
  bare: boolean;
  /** The name to report and the value of what stands between `${` and `}`; undefined if it is only text. */
  lookUp: (reference: string) => { name: string; value: string | undefined } | undefined;
}

const REFERENCE = /\$(\$?)(?:\{([^}]*)\}|([A-Za-z_]\w*))|\$\$/g;
/** In any dialect, a value like this is a reference and not a password. */
const ONLY_A_VARIABLE = /^(Bearer )?\$\$?([A-Z_][A-Z\d_]+|[a-z]+(_[a-z\d]+)+)$/;

/**
 * Replaces the variables in every string. It works on parsed values, so a variable's text cannot
 * change the config's structure. Keys set to `null` count as left out.
 */
export function substituteVariables(
  root: unknown,
  rules: VariableRules,
): { value: unknown; unset: UnsetVariable[] } {
  const unset: UnsetVariable[] = [];

  const inText = (text: string, path: KeyPath): string => {
    const isOnlyVariable = ONLY_A_VARIABLE.test(text);
    return text.replace(REFERENCE, (whole, escaped?: string, braced?: string, bare?: string, at?: number) => {
      if (braced === undefined && !rules.bare && !isOnlyVariable) return whole;
      if (escaped !== '') return whole.slice(1);
      const [reference = '', fallback] = (braced ?? bare ?? '').split(/:-(.*)/s);
      const found = rules.lookUp(bare ? `env:${bare}` : reference);
      if (!found || isLeftToServer(root, path, reference, found.value)) return whole;
      const value = found.value || (fallback ?? found.value);
      if (bare && value === undefined && !isOnlyVariable && !isInCredential(text, Number(at), path))
        return whole;
      // An empty key would open the gateway to everyone.
      if (value === undefined || (value === '' && isGatewayKey(path))) unset.push({ name: found.name, path });
      return value ?? '';
    });
  };

  const visit = (value: unknown, path: KeyPath): unknown => {
    if (typeof value === 'string') return inText(value, path);
    if (isList(value)) return value.map((item, at) => visit(item, [...path, at]));
    if (!isJsonObject(value)) return value;
    const entries = Object.entries(value).filter(([, child]) => child !== null);
    return Object.fromEntries(entries.map(([key, child]) => [key, visit(child, [...path, key])]));
  };

  return { value: visit(root, []), unset };
}

/** A shell or mcp-remote fills in its arguments itself, from the server's own `env`. */
function isLeftToServer(root: unknown, path: KeyPath, name: string, ours: string | undefined): boolean {
  const own = path.at(-2) === 'args' ? valueAt(root, [...path.slice(0, -2), 'env', name]) : undefined;
  return typeof own === 'string' && (ours === undefined || !own.includes('$'));
}

/** `sk-$KEY` is a reference. The `$` in `pa$word`, or in a shell script, is not ours. */
function isInCredential(text: string, at: number, path: KeyPath): boolean {
  const standsAlone = !/[a-z\d]/i.test(text[at - 1] ?? '') && /^\$[A-Z_][A-Z\d_]+\b/.test(text.slice(at));
  return standsAlone && /key|token|secret|authorization/i.test(String(path.at(-1)));
}

function isGatewayKey(path: KeyPath): boolean {
  return path[0] === 'api_key' || (path[0] === 'security' && path.at(-1) === 'key');
}

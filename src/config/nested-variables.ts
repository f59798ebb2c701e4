import type { JsonObject } from '../base/json.js';
import type { ConfigDocument } from './config-document.js';
import { startsWith, withValue } from './key-paths.js';
import { jsonOrText } from './text-values.js';
import type { Environment } from './variables.js';

/** `MCP_BRIDGE__NETWORK__PORT=1` as `{"network": {"port": "1"}}`. */
export function nestedVariables(env: Environment): ConfigDocument {
  const variables = Object.entries(env)
    .filter(([name, text]) => /^MCP_BRIDGE__(?!CONFIG__)./i.test(name) && text?.trim())
    .map(([name, text = '']) => ({ name, path: pathOf(name), value: jsonOrText(text.trim()) }))
    // A whole section first, so that a single key of it wins.
    .sort((a, b) => a.path.length - b.path.length);
  return {
    values: variables.reduce<unknown>(
      (all, { path, value }) => withValue(all, path, value),
      {},
    ) as JsonObject,
    warnings: [],
    locate: (path) =>
      variables.findLast((variable) => startsWith(path, variable.path) || startsWith(variable.path, path))
        ?.name ?? 'config',
  };
}

function pathOf(name: string): string[] {
  const parts = name.split('__').slice(1);
  return parts.map((part, at) => {
    if (parts[at - 1]?.toLowerCase() === 'env') return part;
    return at === 1 && part.toUpperCase() === 'CORS' ? 'CORS' : part.toLowerCase();
  });
}

import { hostname } from 'node:os';
import { valueAt } from './key-paths.js';
import { qgcSettings } from './qgc-settings.js';
import { commaList, jsonOrText } from './text-values.js';
import { fromMilliseconds, MAX_SECONDS } from './values.js';
import type { Environment } from './variables.js';

/** One value from outside the config file, and the name by which the user knows its origin. */
export interface Setting {
  origin: string;
  path: readonly string[];
  value: unknown;
}

/** Some shells and distributions export the machine's name as HOST. That is no request to listen on it. */
const unlessOwnName = (text: string): string | undefined => (text === hostname() ? undefined : text);

const zeroForNoLimit = (text: string): unknown => (Number(text) === 0 ? MAX_SECONDS : fromMilliseconds(text));

/** Of two rows with one path, the later wins. Those that choose the model server are in model-settings.ts. */
const VARIABLES: { name: string; path: string[]; read?: (text: string) => unknown }[] = [
  { name: 'HOST', path: ['network', 'host'], read: unlessOwnName },
  { name: 'PORT', path: ['network', 'port'] },
  { name: 'LOG_LEVEL', path: ['logging', 'log_level'] },
  { name: 'CORS_ORIGINS', path: ['security', 'CORS', 'allow_origins'], read: commaList },
  { name: 'TOOLSPAN_API_KEY', path: ['api_key'] },
  { name: 'TOOLSPAN_STORAGE_URL', path: ['storage', 'url'] },
  { name: 'DEFAULT_MODEL', path: ['defaults', 'model'] },
  { name: 'LLM_MODEL', path: ['defaults', 'model'] },
  { name: 'LLM_TEMPERATURE', path: ['defaults', 'temperature'] },
  { name: 'LLM_MAX_TOKENS', path: ['defaults', 'max_tokens'] },
  { name: 'DEFAULT_MCP_SERVER', path: ['tools', 'default_server'] },
  { name: 'MAX_TOOL_ROUNDS', path: ['tools', 'max_rounds'] },
  { name: 'SYSTEM_PROMPT', path: ['system_prompt'] },
  { name: 'OLLAMA_PROXY_TIMEOUT', path: ['inference_server', 'timeout'], read: zeroForNoLimit },
  { name: 'UPSTREAM_HEADERS', path: ['inference_server', 'headers'], read: jsonOrText },
];

/** What the environment sets, less what the file sets itself. */
export function environmentSettings(env: Environment, file: unknown): Setting[] {
  const settings = VARIABLES.flatMap(({ name, path, read }): Setting[] => {
    const text = env[name]?.trim();
    const value = text && read ? read(text) : text;
    return value ? [{ origin: name, path, value }] : [];
  });
  if (valueAt(file, ['registry']) !== undefined) settings.push(...qgcSettings(env));
  // An empty string sets nothing: `"api_key": ""` must not switch off TOOLSPAN_API_KEY.
  return settings.filter(({ path }) => (valueAt(file, path) ?? '') === '');
}

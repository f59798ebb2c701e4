import { isJsonObject, type JsonObject } from '../base/json.js';
import type { Environment } from './variables.js';

/** One value from outside the config file, and the name by which the user knows its origin. */
export interface Setting {
  origin: string;
  path: readonly string[];
  value: unknown;
}

const commaList = (text: string): string[] => text.split(',').flatMap((item) => item.trim() || []);

const VARIABLES: { name: string; path: string[]; read?: (text: string) => unknown }[] = [
  { name: 'HOST', path: ['network', 'host'] },
  { name: 'PORT', path: ['network', 'port'] },
  { name: 'LOG_LEVEL', path: ['logging', 'log_level'] },
  { name: 'CORS_ORIGINS', path: ['security', 'CORS', 'allow_origins'], read: commaList },
  { name: 'TOOLSPAN_API_KEY', path: ['api_key'] },
  { name: 'TOOLSPAN_STORAGE_URL', path: ['storage', 'url'] },
];

/** What the environment sets, less what the file sets itself. */
export function environmentSettings(env: Environment, file: JsonObject): Setting[] {
  const settings = VARIABLES.flatMap(({ name, path, read }): Setting[] => {
    const text = env[name]?.trim();
    return text ? [{ origin: name, path, value: read ? read(text) : text }] : [];
  });
  // OPENAI_API_KEY must not travel to a host that the file names, unless the file asks for it.
  const namesHost = valueAt(file, ['inference_server', 'base_url']) !== undefined;
  if (!namesHost) settings.push(...openAiSettings(env));
  // An empty string sets nothing: `"api_key": ""` must not switch off TOOLSPAN_API_KEY.
  return settings.filter(({ path }) => (valueAt(file, path) ?? '') === '');
}

function openAiSettings(env: Environment): Setting[] {
  const key = env.OPENAI_API_KEY?.trim();
  const url = env.OPENAI_BASE_URL?.trim() || (key && 'https://api.openai.com/v1');
  return [
    { origin: 'OPENAI_BASE_URL', path: ['inference_server', 'base_url'], value: url },
    { origin: 'OPENAI_API_KEY', path: ['inference_server', 'api_key'], value: key },
  ].filter(({ value }) => value);
}

function valueAt(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (isJsonObject(value) ? value[key] : undefined), root);
}

/** A copy with one value set. A parent of the wrong type stays, for the schema to report. */
export function withValue(root: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value;
  const parent = root ?? {};
  return isJsonObject(parent) ? { ...parent, [key]: withValue(parent[key], rest, value) } : root;
}

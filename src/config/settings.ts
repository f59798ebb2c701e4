import { hostname } from 'node:os';
import { isJsonObject, type JsonObject } from '../base/json.js';
import { qgcSettings } from './qgc-variables.js';
import type { Environment } from './variables.js';

/** One value from outside the config file, and the name by which the user knows its origin. */
export interface Setting {
  origin: string;
  path: readonly string[];
  value: unknown;
}

const commaList = (text: string): string[] => text.split(',').flatMap((item) => item.trim() || []);

/** Some shells and distributions export the machine's name as HOST. That is no request to listen on it. */
const unlessOwnName = (text: string): string | undefined => (text === hostname() ? undefined : text);

const VARIABLES: { name: string; path: string[]; read?: (text: string) => unknown }[] = [
  { name: 'HOST', path: ['network', 'host'], read: unlessOwnName },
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
    const value = text && read ? read(text) : text;
    return value ? [{ origin: name, path, value }] : [];
  });
  // OPENAI_API_KEY must not travel to a host that the file names, unless the file asks for it.
  const namesHost = valueAt(file, ['inference_server', 'base_url']) !== undefined;
  if (!namesHost) settings.push(...openAiSettings(env, valueAt(file, ['inference_server', 'api_key'])));
  if (file.registry !== undefined) settings.push(...qgcSettings(env));
  // An empty string sets nothing: `"api_key": ""` must not switch off TOOLSPAN_API_KEY.
  return settings.filter(({ path }) => (valueAt(file, path) ?? '') === '');
}

function openAiSettings(env: Environment, keyInFile: unknown): Setting[] {
  const key = env.OPENAI_API_KEY?.trim();
  // A different key in the file is some other server's, and must not go to OpenAI.
  const meansOpenAi = key && (!keyInFile || keyInFile === key);
  const url = env.OPENAI_BASE_URL?.trim() || (meansOpenAi && 'https://api.openai.com/v1');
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

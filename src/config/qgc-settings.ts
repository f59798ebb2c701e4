import { StartupError } from '../base/errors.js';
import { ollamaBaseUrl } from './providers.js';
import type { Setting } from './settings.js';
import type { Environment } from './variables.js';

const DEFAULT_URLS = new Map([
  ['local', 'http://localhost:11434'],
  ['cloud', 'https://ollama.com'],
]);

/** qgc-server's variables, as `registry.ingest_model`. With none of them set, no model is asked. */
export function qgcSettings(env: Environment): Setting[] {
  const read = (name: string): string | undefined => env[`QGC_OLLAMA_${name}`]?.trim() || undefined;
  const mode = read('MODE')?.toLowerCase() ?? ((read('LOCAL_URL') ?? read('MODEL')) ? 'local' : 'off');
  if (mode === 'off') return [];
  const urlName = `${mode.toUpperCase()}_URL`;
  const fallback = DEFAULT_URLS.get(mode);
  if (!fallback) throw new StartupError('QGC_OLLAMA_MODE: expected "local", "cloud" or "off".');

  const value = {
    base_url: ollamaBaseUrl(read(urlName) ?? fallback),
    model: read('MODEL') ?? 'qwen3-coder-next',
    api_key: mode === 'cloud' ? read('API_KEY') : undefined,
  };
  return [{ origin: `QGC_OLLAMA_${urlName}`, path: ['registry', 'ingest_model'], value }];
}

export const PROVIDER_NAMES = [
  'ollama',
  'openai',
  'openrouter',
  'deepseek',
  'moonshot',
  'mistral',
  'groq',
  'gemini',
  'lmstudio',
  'llamacpp',
  'generic',
] as const;

export type ProviderName = (typeof PROVIDER_NAMES)[number];

/** Where each provider is, and the variable that holds its key. */
export const PROVIDERS = new Map<unknown, { url: string; keyVariable?: string }>([
  ['ollama', { url: 'http://localhost:11434/v1' }],
  ['openai', { url: 'https://api.openai.com/v1', keyVariable: 'OPENAI_API_KEY' }],
  ['openrouter', { url: 'https://openrouter.ai/api/v1', keyVariable: 'OPENROUTER_API_KEY' }],
  ['deepseek', { url: 'https://api.deepseek.com/v1', keyVariable: 'DEEPSEEK_API_KEY' }],
  ['moonshot', { url: 'https://api.moonshot.ai/v1' }],
  ['mistral', { url: 'https://api.mistral.ai/v1' }],
  ['groq', { url: 'https://api.groq.com/openai/v1' }],
  ['gemini', { url: 'https://generativelanguage.googleapis.com/v1beta/openai' }],
  ['lmstudio', { url: 'http://localhost:1234/v1' }],
  ['llamacpp', { url: 'http://localhost:8080/v1' }],
]);

/** Other bridges name Ollama's root or its own API. The OpenAI-compatible one is beside that. */
export const ollamaBaseUrl = (url: string): string =>
  `${url.replace(/(?<!\/)(\/api(\/chat)?|\/v1)?\/*$/, '')}/v1`;

/** A base URL as other bridges take it: a bare origin stands for the API's usual place on it. */
export function apiBaseUrl(url: string, provider: unknown): string {
  if (!URL.canParse(url)) return url;
  const { origin, pathname, port, search } = new URL(url);
  if (search) return url;
  if (port === '11434' || String(provider).toLowerCase() === 'ollama') return ollamaBaseUrl(url);
  if (pathname !== '/') return url;
  const known = [...PROVIDERS.values()].find((row) => row.url.startsWith(`${origin}/`));
  return known?.url ?? new URL('/v1', url).href;
}

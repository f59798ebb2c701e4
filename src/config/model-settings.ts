import { valueAt } from './key-paths.js';
import { apiBaseUrl, ollamaBaseUrl, PROVIDERS } from './providers.js';
import type { Setting } from './settings.js';
import type { Environment } from './variables.js';

const KEYS = ['base_url', 'provider', 'api_key', 'headers'] as const;
type Key = (typeof KEYS)[number];

/** What one source says about the model server. An empty origin stands for the file. */
type Claim = Partial<Record<Key, Omit<Setting, 'path'>>>;

/**
 * Chooses the model server: the first source that names one wins. A key or header that was given
 * beside a server goes to that server alone, so overriding the URL never carries a key elsewhere.
 */
export function modelSettings(env: Environment, file: unknown, flags: readonly Setting[]): Setting[] {
  const fromFlags = claimOf((key) => flags.findLast(({ path }) => path.join() === `inference_server,${key}`));
  const fromFile = claimOf((key) => ({ origin: '', value: valueAt(file, ['inference_server', key]) }));
  const explicit = [fromFlags, fromFile, ...variableClaims(env)];
  const claims = [...explicit, ...providerClaims(env)];

  const chosen = explicit.find((claim) => addressOf(claim) !== undefined) ?? impliedByOpenAi(env, explicit);
  const provider = providerOf(chosen);
  // A provider without a URL takes the URL that a later source gives for it.
  const fits = (claim: Claim): boolean =>
    claim.base_url !== undefined && (providerOf(claim) ?? provider) === provider;
  const base_url = chosen.base_url ?? (provider ? claims.find(fits)?.base_url : undefined);
  const address = originOf(base_url?.value ?? PROVIDERS.get(provider ?? 'ollama')?.url);
  const applicable = claims.filter((claim) => claim === chosen || (addressOf(claim) ?? address) === address);
  const first = (key: Key, among: Claim[]): Claim[Key] => among.find((claim) => claim[key])?.[key];

  // `"api_key": "${OPENAI_API_KEY}"` without a URL is OpenAI's key wherever it is written.
  const owners = (claim: Claim): Claim[] =>
    providerClaims(env).filter(({ api_key }) => api_key?.value === claim.api_key?.value);
  const mayGiveKey = (claim: Claim): boolean =>
    claim !== fromFile ||
    addressOf(claim) !== undefined ||
    owners(claim).every((owner) => addressOf(owner) === address);

  const result: Claim = {
    base_url: base_url ?? { origin: '', value: PROVIDERS.get(provider)?.url },
    provider: first(
      'provider',
      applicable.filter((claim) => explicit.includes(claim)),
    ),
    api_key: first('api_key', applicable.filter(mayGiveKey)),
    headers: first('headers', applicable),
  };
  return KEYS.map((key) => ({
    origin: '',
    value: undefined,
    ...result[key],
    path: ['inference_server', key],
  }));
}

function claimOf(read: (key: Key) => Claim[Key]): Claim {
  return Object.fromEntries(
    KEYS.flatMap((key) => ((read(key)?.value ?? '') === '' ? [] : [[key, read(key)]])),
  );
}

function variable(env: Environment, name: string, read = (text: string): string => text): Claim[Key] {
  const text = env[name]?.trim();
  return text ? { origin: name, value: read(text) } : undefined;
}

function variableClaims(env: Environment): Claim[] {
  const ollamaUrl = variable(env, 'OLLAMA_URL', ollamaBaseUrl);
  return [
    {
      provider: variable(env, 'LLM_PROVIDER'),
      base_url: variable(env, 'LLM_BASE_URL', (url) => apiBaseUrl(url, env.LLM_PROVIDER?.trim())),
      api_key: variable(env, 'LLM_API_KEY'),
    },
    { base_url: ollamaUrl, provider: ollamaUrl && { origin: 'OLLAMA_URL', value: 'ollama' } },
  ];
}

function providerClaims(env: Environment): Claim[] {
  return [...PROVIDERS].map(([name, { keyVariable }]) => ({
    provider: { origin: '', value: name },
    base_url: name === 'openai' ? variable(env, 'OPENAI_BASE_URL') : undefined,
    api_key: keyVariable ? variable(env, keyVariable) : undefined,
  }));
}

/** With no server named, OpenAI's variables decide. */
function impliedByOpenAi(env: Environment, explicit: Claim[]): Claim {
  const key = env.OPENAI_API_KEY?.trim();
  const given = explicit.find((claim) => claim.api_key)?.api_key?.value;
  // A different key is some other server's, and must not go to OpenAI.
  const isMeant = env.OPENAI_BASE_URL?.trim() || (key && (given ?? key) === key);
  return isMeant
    ? { provider: { origin: '', value: 'openai' }, base_url: variable(env, 'OPENAI_BASE_URL') }
    : {};
}

function providerOf({ provider }: Claim): string | undefined {
  return provider && String(provider.value).trim().toLowerCase();
}

/** Undefined for a claim that names no server. */
function addressOf(claim: Claim): string | undefined {
  if (!claim.base_url && !claim.provider) return undefined;
  return originOf(claim.base_url?.value ?? PROVIDERS.get(providerOf(claim))?.url);
}

function originOf(url: unknown): string {
  return typeof url === 'string' && URL.canParse(url) ? new URL(url).origin : '';
}

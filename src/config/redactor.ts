import type { MineruConfig } from './papers-schema.js';
import type { Config, McpServerConfig } from './schema.js';
import type { Environment } from './variables.js';

export type Redactor = (text: string) => string;

const SECRET_NAME =
  /key(?!board|map)|token|secret|passw|credential|cookie|signature|authorization|(^|[-_])(pat|pass|sig|auth)$/i;

/** Hiding these would garble ordinary messages, and they protect nothing. */
const PLACEHOLDERS = new Set(['ollama', 'unauthenticated', 'lm-studio', 'not-needed', 'application/json']);
const SHORTEST_SECRET = 6;

/** Every secret that a config or the environment has held while we run. */
export class Secrets {
  readonly #found = new Set<string | undefined>();
  #hide = hide([]);

  /** Hides them wherever a text repeats them. */
  readonly redact: Redactor = (text) => this.#hide(text);

  add(config: Config, env: Environment): this {
    for (const secret of secretsOf(config, env)) this.#found.add(secret);
    this.#hide = hide([...this.#found]);
    return this;
  }
}

function secretsOf(config: Config, env: Environment): (string | undefined)[] {
  return [
    config.api_key,
    ...config.security.auth.api_keys.map(({ key }) => key),
    ...secretsInUrl(config.storage.url ?? ''),
    ...secretsAmong(Object.entries(config.telemetry.headers)),
    config.registry.ingest_model?.api_key,
    ...[config.inference_server, ...Object.values(config.inference_servers)].flatMap((model) => [
      model.api_key,
      ...secretsInUrl(model.base_url),
      ...secretsAmong(Object.entries(model.headers)),
    ]),
    ...Object.values(config.mcp_servers).flatMap((server) => [
      ...secretsOfServer(server),
      server.bearer_token,
      server.oauth?.client_secret,
      server.oauth?.private_key,
    ]),
    ...secretsOfMineru(config.registry.papers.mineru),
    ...secretsAmong(Object.entries(env)),
  ];
}

/** For what MinerU says, which reaches the model. */
export function createMineruRedactor(mineru: MineruConfig, env: Environment): Redactor {
  return hide([...secretsOfMineru(mineru), ...secretsAmong(Object.entries(env))]);
}

function hide(found: (string | undefined)[]): Redactor {
  const secrets = [...new Set(found)]
    .filter((secret) => secret !== undefined)
    .filter((secret) => secret.length >= SHORTEST_SECRET && !PLACEHOLDERS.has(secret))
    .sort((a, b) => b.length - a.length);
  return (text) =>
    secrets.reduce((safe, secret) => (safe.includes(secret) ? safe.replaceAll(secret, '***') : safe), text);
}

function secretsOfMineru(mineru: MineruConfig | undefined): (string | undefined)[] {
  return mineru ? [mineru.api_key, ...secretsOfServer({ ...mineru, headers: mineru.options })] : [];
}

function secretsOfServer({
  env,
  headers,
  url,
  args,
}: Pick<McpServerConfig, 'env' | 'headers' | 'url' | 'args'>): string[] {
  // `--token=value`, `--token value`, and a header such as `Authorization: value`.
  const flags = args.map((arg, at): [string, string | undefined] => {
    const [, name = '', value] =
      /^(-[\w-]+|[A-Z_]+(?==))(?:=(.*))?$/s.exec(arg) ?? /^([\w-]+): *(?!\/\/)(.*)$/s.exec(arg) ?? [];
    return [name, value ?? args[at + 1]];
  });
  return [
    ...secretsAmong([...Object.entries(env), ...Object.entries(headers), ...flags]),
    ...[url ?? '', ...args].flatMap(secretsInUrl),
  ];
}

function secretsAmong(pairs: [name: string, value: string | undefined][]): string[] {
  return pairs.flatMap(([name, value = '']) =>
    SECRET_NAME.test(name) ? [value, value.replace(/^(Bearer|Basic|Token) +/i, '')] : secretsInUrl(value),
  );
}

function secretsInUrl(text: string): string[] {
  if (!text.includes('://') || !URL.canParse(text)) return [];
  const url = new URL(text);
  return [
    url.password,
    ...[...url.searchParams].flatMap(([name, value]) => (SECRET_NAME.test(name) ? value : [])),
  ];
}

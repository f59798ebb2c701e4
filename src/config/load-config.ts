import { resolve } from 'node:path';
import { parse as parseDotenv } from 'dotenv';
import { StartupError } from '../base/errors.js';
import { formatPath } from '../base/json.js';
import type { ConfigDocument } from './config-document.js';
import { translate } from './dialects/translate.js';
import { startsWith, withValue, type KeyPath } from './key-paths.js';
import { modelSettings } from './model-settings.js';
import { parseConfig, type Origin, type ParsedConfig } from './parse-config.js';
import { isFile, readSources } from './read-sources.js';
import { readTextFile } from './read-text-file.js';
import { environmentSettings, type Setting } from './settings.js';
import type { Environment } from './variables.js';

export interface LoadConfigOptions {
  /** Default: `MCP_BRIDGE__CONFIG__FILE`, or the first file in `cwd` with one of the usual names. */
  file?: string;
  /** Where `file` and `.env` are looked for. Default: the working directory. */
  cwd?: string;
  /** Default: `process.env`. */
  env?: Environment;
  /** Values that beat the file, as command-line flags do. */
  overrides?: Setting[];
  /** Variables that beat `env`. Every local MCP server gets them too. */
  serverEnv?: Record<string, string>;
  /** A file of variables that `env` beats. Every local MCP server gets them too. */
  serverEnvFile?: string;
}

export interface LoadedConfig extends ParsedConfig {
  /** The file that was read, if any. */
  file: string | undefined;
  /** That file, and any variable that held a config or its URL. */
  sources: string[];
  /** The environment with `.env` beneath it. */
  env: Environment;
}

/** Flags beat the file, the file beats the environment, then `.env`, then the defaults. */
export async function loadConfig(options: LoadConfigOptions = {}): Promise<LoadedConfig> {
  const { cwd = process.cwd(), overrides = [] } = options;
  const { env, forServers } = readEnvironment(cwd, options);
  const { file, names, document = withoutFile(overrides) } = await readSources(options.file, cwd, env);
  const draft = translate(document, { file, cwd, env });
  if (draft.errors.length > 0) throw new StartupError(draft.errors.join('\n'));

  const values = draft.get([]);
  const settings = [
    ...modelSettings(env, values, overrides),
    ...environmentSettings(env, values),
    ...overrides,
  ];
  const merged = settings.reduce((root, { path, value }) => withValue(root, path, value), values);
  const originOf = (path: KeyPath): Origin => {
    const place = settings.findLast((setting) => startsWith(path, setting.path))?.origin;
    return place ? { place, key: formatPath(path) } : draft.originOf(path);
  };

  const { config, warnings } = parseConfig(merged, originOf);
  for (const server of Object.values(config.mcp_servers))
    if (server.command) server.env = { ...forServers, ...server.env };
  return {
    config,
    warnings: [...document.warnings, ...draft.warnings, ...warnings],
    file,
    sources: names,
    env,
  };
}

function readEnvironment(
  cwd: string,
  { env: given = process.env, serverEnv, serverEnvFile }: LoadConfigOptions,
): { env: Environment; forServers: Record<string, string> } {
  const read = (name: string): Environment => parseDotenv(readTextFile(resolve(cwd, name)));
  const fromFile = serverEnvFile === undefined ? {} : read(serverEnvFile);
  const env = { ...(isFile(resolve(cwd, '.env')) ? read('.env') : {}), ...fromFile, ...given, ...serverEnv };
  const names = Object.keys({ ...fromFile, ...serverEnv });
  return { env, forServers: Object.fromEntries(names.map((name) => [name, env[name] ?? ''])) };
}

/** The registry is on, so that a first run has tools, unless the command line brings a server. */
function withoutFile(overrides: readonly Setting[]): ConfigDocument {
  const hasServer = overrides.some(({ path }) => path[0] === 'mcp_servers');
  return { values: hasServer ? {} : { registry: {} }, warnings: [], locate: () => 'config' };
}

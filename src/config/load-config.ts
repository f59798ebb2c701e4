import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse as parseDotenv } from 'dotenv';
import { StartupError } from '../base/errors.js';
import { formatPath, type JsonObject } from '../base/json.js';
import { readConfigFile, type ConfigFile } from './config-file.js';
import { parseConfig, type KeyPath, type ParsedConfig } from './parse-config.js';
import { readTextFile } from './read-text-file.js';
import { environmentSettings, withValue, type Setting } from './settings.js';
import { substituteVariables, type Environment } from './variables.js';

export interface LoadConfigOptions {
  /** Default: `config.json` in `cwd`, if it exists. */
  file?: string;
  /** Where `file` and `.env` are looked for. Default: the working directory. */
  cwd?: string;
  /** Default: `process.env`. */
  env?: Environment;
  /** Values that beat the file, as command-line flags do. */
  overrides?: Setting[];
}

export interface LoadedConfig extends ParsedConfig {
  /** The file that was read, if any. */
  file: string | undefined;
  /** The environment with `.env` beneath it. */
  env: Environment;
}

/** The registry is on, so that a first run has tools. */
const NO_FILE: ConfigFile = { values: { registry: {} }, warnings: [], locate: () => 'config' };

/** Flags beat the file, the file beats the environment, then `.env`, then the defaults. */
export function loadConfig(options: LoadConfigOptions = {}): LoadedConfig {
  const cwd = options.cwd ?? process.cwd();
  const dotenvFile = ifPresent(resolve(cwd, '.env'));
  const env = {
    ...(dotenvFile ? parseDotenv(readTextFile(dotenvFile)) : {}),
    ...(options.env ?? process.env),
  };

  const file =
    options.file === undefined ? ifPresent(resolve(cwd, 'config.json')) : resolve(cwd, options.file);
  const source = file ? readConfigFile(file) : NO_FILE;
  const { values, warnings } = resolveVariables(source, env);

  const settings = [...environmentSettings(env, values), ...(options.overrides ?? [])];
  const merged = settings.reduce<unknown>((root, { path, value }) => withValue(root, path, value), values);
  const locate = (path: KeyPath): string =>
    settings.findLast((setting) => setting.path.every((key, at) => key === path[at]))?.origin ??
    source.locate(path);

  const parsed = parseConfig(merged, locate);
  return {
    config: parsed.config,
    warnings: [...source.warnings, ...warnings, ...parsed.warnings],
    file,
    env,
  };
}

function ifPresent(file: string): string | undefined {
  // `.env` is also a common name for a Python environment's folder.
  return existsSync(file) && !statSync(file).isDirectory() ? file : undefined;
}

/** An unset variable costs only the MCP server that needs it; anywhere else it stops start-up. */
function resolveVariables(source: ConfigFile, env: Environment): { values: JsonObject; warnings: string[] } {
  const { value, unset } = substituteVariables(source.values, env);
  const errors: string[] = [];
  const warnings: string[] = [];
  let values = value;
  for (const { name, path } of unset) {
    const problem = `${source.locate(path)}: ${formatPath(path)} needs the variable ${name}, which has no value.`;
    const [section, server] = path;
    if (section === 'mcp_servers' && typeof server === 'string') {
      warnings.push(`${problem} MCP server "${server}" is disabled until you set it.`);
      values = withValue(values, [section, server], { enabled: false });
    } else {
      errors.push(`${problem} Set it in the environment or in .env.`);
    }
  }
  if (errors.length > 0) throw new StartupError(errors.join('\n'));
  return { values: values as JsonObject, warnings };
}

import { StartupError } from '../base/errors.js';
import { transportName } from '../config/dialects/aliases.js';
import { loadConfig, type LoadedConfig } from '../config/load-config.js';
import type { Setting } from '../config/settings.js';
import { jsonOrText } from '../config/text-values.js';
import { longName, type Flag } from './flags.js';

export interface CommandLine {
  /** The flags that were given. A switch has no values. */
  flags: { flag: Flag; values: string[] }[];
  /** The positional config path. */
  file: string | undefined;
  /** What follows `--`. */
  command: string[];
}

type Values = (name: string) => string[];

/** The name of the server after `--`. */
const ROOT_SERVER = 'default';

export async function loadFromFlags({ flags, file, command }: CommandLine): Promise<LoadedConfig> {
  const given = new Map(flags.map(({ flag, values }) => [longName(flag), values]));
  const values: Values = (name) => given.get(name) ?? [];
  if (file !== undefined && given.has('--config'))
    throw new StartupError(
      `There are two configs: "${file}" and that of --config. A server's command goes after --.`,
    );
  // Usually a shell variable that is not set.
  if (values('--api-key').at(-1) === '')
    throw new StartupError('--api-key: expected a key that is not empty');

  if (given.has('--ssl-keyfile') && !given.has('--ssl-certfile'))
    throw new StartupError('--ssl-keyfile needs --ssl-certfile.');

  const loaded = await loadConfig({
    file: file ?? values('--config').at(-1),
    overrides: [...flags.flatMap(settingOf), ...modelServer(values), ...rootServer(command, values)],
    serverEnv: Object.fromEntries(
      values('--env').map((pair) => split(pair, '=', '--env: expected NAME=value')),
    ),
    serverEnvFile: values('--env-path').at(-1),
  });
  const needCommand = command.length > 0 ? [] : ['--type', '--server-type', '--header'];
  const idle = needCommand.filter((name) => given.has(name));
  loaded.warnings.push(...idle.map((name) => `${name} has no effect without a server after --.`));
  return loaded;
}

function settingOf({ flag, values }: CommandLine['flags'][number]): Setting[] {
  const { key, repeats, read = (text): string => text } = flag;
  const last = values.at(-1);
  const value = repeats ? values : last === undefined || read(last);
  return key ? [{ origin: longName(flag), path: key.split('.'), value }] : [];
}

function modelServer(values: Values): Setting[] {
  const headers = values('--upstream-header').map((header): Setting => {
    const [name, value] = split(header, ':', '--upstream-header: expected "Name: value"');
    return { origin: '--upstream-header', path: ['inference_server', 'headers', name], value: value.trim() };
  });
  const provider = { origin: '--ollama-url', path: ['inference_server', 'provider'], value: 'ollama' };
  return values('--ollama-url').length > 0 ? [provider, ...headers] : headers;
}

function rootServer([first, ...args]: string[], values: Values): Setting[] {
  if (first === undefined) return [];
  const type = [...values('--server-type'), ...values('--type')].map(transportName).at(-1);
  const headers = values('--header').at(-1);
  const isRemote = /^https?:\/\//i.test(first) || type === 'http' || type === 'sse';
  if (isRemote && args.length > 0)
    throw new StartupError('Expected only a URL after --. Flags go before --.');
  const path = ['mcp_servers', ROOT_SERVER];
  return [
    { origin: 'After --', path, value: isRemote ? { url: first } : { command: first, args } },
    { origin: '--type', path: [...path, 'type'], value: type },
    { origin: '--header', path: [...path, 'headers'], value: headers && jsonOrText(headers.trim()) },
    { origin: 'After --', path: ['openapi', 'root_server'], value: ROOT_SERVER },
  ];
}

/** The error does not quote the text, which may be a secret. */
function split(text: string, separator: string, error: string): [string, string] {
  const at = text.indexOf(separator);
  if (at < 1) throw new StartupError(error);
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}

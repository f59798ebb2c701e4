import { StartupError } from '../base/errors.js';
import type { Config } from './schema.js';

/** Checks the names of the tool sources, and the keys that refer to one. Returns warnings. */
export function checkSourceNames(config: Config, ownSources: readonly { name: string }[]): string[] {
  const names = [...ownSources.map(({ name }) => name), ...Object.keys(config.mcp_servers)];
  if (config.registry.enabled) {
    if (names.includes('registry')) {
      throw new StartupError(
        'The name "registry" is the built-in registry\'s. Rename your server, or set "registry.enabled" to false.',
      );
    }
    names.unshift('registry');
  }
  const shared = names.find((name, at) => names.indexOf(name) !== at);
  if (shared !== undefined)
    throw new StartupError(`Two tool sources are called "${shared}". Rename one of them.`);

  const { root_server: root } = config.openapi;
  if (root !== undefined && !names.includes(root)) {
    throw new StartupError(
      `"openapi.root_server" is "${root}", which is not a server. Servers: ${names.join(', ') || 'none'}.`,
    );
  }
  const { default_server: usual } = config.tools;
  return usual === undefined || names.includes(usual)
    ? []
    : [`"tools.default_server" is "${usual}", but no server has that name.`];
}

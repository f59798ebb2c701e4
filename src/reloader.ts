import { isDeepStrictEqual } from 'node:util';
import { StartupError } from './base/errors.js';
import type { Log } from './base/log.js';
import { Queues } from './base/queues.js';
import { checkSourceNames } from './config/check-source-names.js';
import { parseConfig } from './config/parse-config.js';
import type { Secrets } from './config/redactor.js';
import type { Config, ConfigInput } from './config/schema.js';
import type { Environment } from './config/variables.js';
import type { Servers } from './mcp/servers.js';
import type { Catalog } from './tools/catalog.js';
import { Keyring } from './tools/keyring.js';
import type { ToolSource } from './tools/source.js';

export interface ReloaderParts {
  /** As it was at start-up. */
  config: Config;
  /** The registry, and the program's own. They come before the servers in the catalog. */
  fixedSources: readonly ToolSource[];
  servers: Servers;
  catalog: Catalog;
  /** It holds the servers' instructions and keywords. */
  selector: { update: (servers: Config['mcp_servers']) => void };
  keyring: Keyring;
  secrets: Secrets;
  log: Log;
}

/** Applies a changed config to a running gateway: its MCP servers and its keys. */
export class Reloader {
  readonly #parts: ReloaderParts;
  readonly #queue = new Queues();
  #keys: unknown;

  constructor(parts: ReloaderParts) {
    this.#parts = parts;
    this.#keys = keysOf(parts.config);
  }

  /** A config that would not start is refused whole, and changes nothing. */
  reload(input: ConfigInput, env: Environment): Promise<void> {
    return this.#queue.run('config', undefined, async () => {
      const {
        config: started,
        fixedSources,
        servers,
        catalog,
        selector,
        keyring,
        secrets,
        log,
      } = this.#parts;
      const { config, warnings } = parseConfig(input);
      warnings.push(
        ...checkSourceNames({ ...config, registry: { ...started.registry, enabled: false } }, fixedSources),
      );
      if (new Keyring(config).isEmpty && !keyring.isEmpty) {
        throw new StartupError(
          'It has no API key, and would open the gateway to everyone. If that is meant, restart Toolspan.',
        );
      }

      secrets.add(config, env);
      if (!isDeepStrictEqual(this.#keys, keysOf(config))) {
        this.#keys = keysOf(config);
        keyring.replace(config);
        catalog.announce();
      }
      selector.update(config.mcp_servers);
      const changes = await servers.update(config.mcp_servers, env);
      catalog.replaceSources([...fixedSources, ...servers.slots]);

      const [before, after] = [withoutLiveKeys(started), withoutLiveKeys(config)];
      const stale = Object.keys({ ...before, ...after }).filter(
        (key) => !isDeepStrictEqual(before[key], after[key]),
      );
      if (stale.length > 0)
        warnings.push(`Changes to ${stale.map((key) => `"${key}"`).join(', ')} need a restart.`);
      for (const warning of warnings) log.warn(warning);
      log.info('The config was reloaded', { ...changes });
    });
  }
}

function keysOf({ api_key, security: { auth } }: Config): unknown {
  return [api_key, auth.enabled, auth.api_keys];
}

function withoutLiveKeys({ mcp_servers, api_key, security, ...rest }: Config): Record<string, unknown> {
  return { ...rest, security: { ...security, auth: security.auth.strict } };
}

import { isDeepStrictEqual } from 'node:util';
import { GatewayError } from '../base/errors.js';
import { Queues } from '../base/queues.js';
import type { Config, McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import { allowsHeader } from './header-forwarder.js';
import type { McpSource, McpSourceOptions } from './mcp-source.js';
import { ServerSlot } from './server-slot.js';

export type ServerAction = 'enable' | 'disable' | 'restart';

export type ServersOptions = Omit<McpSourceOptions, 'name' | 'config' | 'env'>;

export interface ServerChanges {
  added: string[];
  changed: string[];
  removed: string[];
}

interface Entry {
  slot: ServerSlot;
  /** As the file has it. An admin may have switched `enabled` since. */
  config: McpServerConfig;
}

/** The outside MCP servers, as the config and the admins want them now. */
export class Servers {
  readonly #options: ServersOptions;
  /** Removed ones stay, switched off, so that their last calls can finish. */
  readonly #entries = new Map<string, Entry>();
  readonly #queues = new Queues();
  #names: string[] = [];
  #env: Environment = {};

  /** It has none until `update`. */
  constructor(options: ServersOptions) {
    this.#options = options;
  }

  /** In the config's order. */
  get slots(): ServerSlot[] {
    return this.#names.flatMap((name) => this.#entries.get(name)?.slot ?? []);
  }

  /** Whether any server is to get this header of a caller's. */
  wantHeader(name: string): boolean {
    return [...this.#entries.values()].some(({ config }) => allowsHeader(config.forward_headers)(name));
  }

  /** Restarts only the servers whose entry differs. New ones are started by the catalog. */
  async update(configs: Config['mcp_servers'], env: Environment): Promise<ServerChanges> {
    const before = this.#names;
    const names = Object.keys(configs);
    const removed = before.filter((name) => !names.includes(name));
    const changed: string[] = [];
    const swaps: Promise<void>[] = [];
    this.#env = env;
    for (const [name, config] of Object.entries(configs)) {
      const entry = this.#entries.get(name);
      if (!entry) this.#entries.set(name, { config, slot: new ServerSlot(await this.#create(name, config)) });
      else if (!before.includes(name) || !isDeepStrictEqual(entry.config, config)) {
        if (before.includes(name)) changed.push(name);
        entry.config = config;
        swaps.push(this.#swap(name, () => config.enabled));
      }
    }
    await Promise.all([...swaps, ...removed.map((name) => this.#swap(name, () => false))]);
    this.#names = names;
    return { added: names.filter((name) => !before.includes(name)), changed, removed };
  }

  /** It holds until the server's entry changes or the process ends. */
  async act(name: string, action: ServerAction): Promise<void> {
    const entry = this.#names.includes(name) ? this.#entries.get(name) : undefined;
    if (!entry) {
      throw new GatewayError(
        `There is no MCP server "${name}". Servers: ${this.#names.join(', ') || 'none'}.`,
        { status: 404, code: 'unknown_server' },
      );
    }
    await this.#swap(name, (isEnabled) => {
      if (action === 'disable') return isEnabled ? false : undefined;
      if (action === 'restart' && !isEnabled)
        throw cannot(`MCP server "${name}" is disabled. Enable it instead.`);
      if (!entry.config.command && !entry.config.url) {
        throw cannot(
          `MCP server "${name}" has no "command" or "url", or needs a variable that is not set. Mend the config and reload it.`,
        );
      }
      return action === 'enable' && isEnabled ? undefined : true;
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#entries.values()].map(({ slot }) => slot.close()));
  }

  /** One at a time for each server. `decide` says whether the next instance is enabled, or that none is needed. */
  #swap(name: string, decide: (isEnabled: boolean) => boolean | undefined): Promise<void> {
    return this.#queues.run(name, undefined, async () => {
      const entry = this.#entries.get(name);
      const enabled = entry && decide(entry.slot.status().state !== 'disabled');
      if (entry && enabled !== undefined)
        await entry.slot.replace(await this.#create(name, { ...entry.config, enabled }));
    });
  }

  async #create(name: string, config: McpServerConfig): Promise<McpSource> {
    // Without a server, the MCP client is never loaded.
    const { McpSource } = await import('./mcp-source.js');
    return new McpSource({ ...this.#options, env: this.#env, name, config });
  }
}

function cannot(message: string): GatewayError {
  return new GatewayError(message, { status: 409, code: 'server_disabled' });
}

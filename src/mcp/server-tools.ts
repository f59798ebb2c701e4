import type { Client, RequestOptions } from '@modelcontextprotocol/client';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import type { ToolLists } from '../store/tool-lists.js';
import type { Tool } from '../tools/source.js';
import { listTools } from './list-tools.js';
import { readTool } from './read-tool.js';

export interface ServerToolsOptions {
  server: string;
  store: ToolLists;
  log: Log;
  onChange: () => void;
}

/** One server's last known tools, kept in the store so that they outlast its connection and our process. */
export class ServerTools {
  readonly #options: ServerToolsOptions;
  #tools: readonly Tool[] = [];
  #latest: Promise<void> = Promise.resolve();
  #queuedFor: Client | undefined;

  constructor(options: ServerToolsOptions) {
    this.#options = options;
  }

  get current(): readonly Tool[] {
    return this.#tools;
  }

  /** Settles when the refreshes asked for so far are over. */
  get upToDate(): Promise<void> {
    return this.#latest;
  }

  async restore(): Promise<void> {
    const { store, server, log } = this.#options;
    try {
      this.#replace((await store.load(server)).flatMap((raw) => readTool(raw) ?? []));
    } catch (error) {
      log.warn(`The stored tool list cannot be read: ${messageOf(error)}`);
    }
  }

  /** Lists one at a time, so that an old answer cannot overtake a new one; a burst shares one listing. */
  refresh(client: Client, options: RequestOptions): Promise<void> {
    if (this.#queuedFor === client) return this.#latest;
    this.#queuedFor = client;
    const list = (): Promise<void> => {
      if (this.#queuedFor === client) this.#queuedFor = undefined;
      return this.#list(client, options);
    };
    return (this.#latest = this.#latest.then(list, list));
  }

  async #list(client: Client, options: RequestOptions): Promise<void> {
    const { store, server, log } = this.#options;
    if (!this.#replace(await listTools(client, options, log))) return;
    await store.save(server, this.#tools).catch((error: unknown) => {
      log.warn(`The tool list cannot be stored: ${messageOf(error)}`);
    });
  }

  #replace(tools: Tool[]): boolean {
    if (JSON.stringify(tools) === JSON.stringify(this.#tools)) return false;
    this.#tools = tools;
    this.#options.onChange();
    return true;
  }
}

import { ProtocolError, ProtocolErrorCode, type Client } from '@modelcontextprotocol/client';
import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { settlesWithin } from '../base/wait.js';
import type { McpServerConfig } from '../config/schema.js';
import type { ToolLists } from '../store/tool-lists.js';
import {
  LIST_KINDS,
  type ListKind,
  type Prompt,
  type Resource,
  type ResourceTemplate,
  type Tool,
} from '../tools/source.js';
import { KeptList } from './kept-list.js';
import { listPages, type ListSpec } from './list-pages.js';
import { PROMPTS, RESOURCES, TEMPLATES, TOOLS } from './list-specs.js';
import { readTool } from './read-tool.js';

export interface ServerListsOptions {
  server: string;
  config: McpServerConfig;
  store: ToolLists;
  signal: AbortSignal;
  log: Log;
  onChange: (kind: ListKind) => void;
}

/** A slow list of prompts or resources holds up the server's tools no longer than this. */
const OTHER_LISTS_MS = 2000;

/** What one server offers. Its tools are also stored, so that their names outlast our process. */
export class ServerLists {
  readonly tools: KeptList<readonly Tool[]>;
  readonly prompts: KeptList<readonly Prompt[]>;
  /** Undefined for a server that has no resources at all, not even unlisted ones. */
  readonly resources: KeptList<readonly Resource[] | undefined>;
  readonly templates: KeptList<readonly ResourceTemplate[] | undefined>;
  readonly #options: ServerListsOptions;

  constructor(options: ServerListsOptions) {
    const { onChange } = options;
    this.#options = options;
    this.tools = new KeptList<readonly Tool[]>({
      initial: [],
      fetch: async (client): Promise<Tool[]> =>
        this.#allowed((await this.#list(client, 'tools', TOOLS)) ?? []),
      onChange: (tools): Promise<void> => {
        onChange('tools');
        return this.#save(tools);
      },
    });
    this.prompts = new KeptList<readonly Prompt[]>({
      initial: [],
      fetch: async (client): Promise<Prompt[]> => (await this.#list(client, 'prompts', PROMPTS)) ?? [],
      onChange: (): void => onChange('prompts'),
    });
    this.resources = this.#resourceList(RESOURCES);
    this.templates = this.#resourceList(TEMPLATES);
  }

  async restore(): Promise<void> {
    const { store, server, log } = this.#options;
    try {
      await this.tools.replace(
        this.#allowed((await store.load(server)).flatMap((raw) => readTool(raw) ?? [])),
      );
    } catch (error) {
      log.warn(`The stored tool list cannot be read: ${messageOf(error)}`);
    }
  }

  /** Reads every list, now and whenever the server says that it changed. Fails only over the tools. */
  async follow(client: Client): Promise<void> {
    for (const kind of LIST_KINDS) {
      client.setNotificationHandler(`notifications/${kind}/list_changed`, () => this.refresh(client, kind));
    }
    await this.tools.refresh(client);
    const others = Promise.all([this.refresh(client, 'prompts'), this.refresh(client, 'resources')]);
    await settlesWithin(others, OTHER_LISTS_MS);
  }

  refreshAll(client: Client): void {
    for (const kind of LIST_KINDS) void this.refresh(client, kind);
  }

  /** After a failure the earlier list stands. */
  async refresh(client: Client, kind: ListKind): Promise<void> {
    const lists = kind === 'resources' ? [this.resources, this.templates] : [this[kind]];
    await Promise.all(lists.map((list) => list.refresh(client))).catch((error: unknown) => {
      if (!client.transport || this.#options.signal.aborted) return;
      this.#options.log.warn(`The list of ${kind} cannot be read: ${messageOf(error)}`);
    });
  }

  #resourceList<T>(spec: ListSpec<T>): KeptList<readonly T[] | undefined> {
    return new KeptList<readonly T[] | undefined>({
      initial: undefined,
      fetch: (client) => this.#list(client, 'resources', spec),
      onChange: (): void => this.#options.onChange('resources'),
    });
  }

  async #list<T>(client: Client, kind: ListKind, spec: ListSpec<T>): Promise<T[] | undefined> {
    if (!client.getServerCapabilities()?.[kind]) return undefined;
    const { config, signal, log } = this.#options;
    try {
      return await listPages(client, spec, { timeout: config.connect_timeout * 1000, signal, log });
    } catch (error) {
      // Many servers announce resources, and have no method for templates.
      const unknownMethod: number = ProtocolErrorCode.MethodNotFound;
      if (kind !== 'tools' && error instanceof ProtocolError && error.code === unknownMethod) return [];
      throw error;
    }
  }

  #allowed(tools: Tool[]): Tool[] {
    const { include_tools: included, exclude_tools: excluded } = this.#options.config;
    return tools.filter(
      ({ name }) => (included.length === 0 || included.includes(name)) && !excluded.includes(name),
    );
  }

  async #save(tools: readonly Tool[]): Promise<void> {
    const { store, server, log } = this.#options;
    await store.save(server, tools).catch((error: unknown) => {
      log.warn(`The tool list cannot be stored: ${messageOf(error)}`);
    });
  }
}

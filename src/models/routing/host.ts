import { compileGlob } from '../../base/glob.js';
import type { RoutedServerConfig } from '../../config/model-schema.js';
import type { Config } from '../../config/schema.js';
import { ModelServer } from '../model-server.js';
import { ToolCalling } from '../tool-calling.js';
import { ModelList, type ListedModel } from './model-list.js';

/** A model server, and the names that lead to it. */
export class Host {
  readonly name: string;
  readonly server: ModelServer;
  readonly calling: ToolCalling;
  readonly list: ModelList;
  readonly aliases: ReadonlyMap<string, string>;
  /** True when the config does not say which models it has. */
  readonly isOpen: boolean;
  readonly #config: RoutedServerConfig;
  readonly #matchers: ((name: string) => boolean)[];

  constructor(
    name: string,
    config: RoutedServerConfig,
    { tools, inference_servers }: Pick<Config, 'tools' | 'inference_servers'>,
  ) {
    this.name = name;
    this.server = new ModelServer(config, name in inference_servers ? name : undefined);
    this.calling = new ToolCalling(this.server, tools.mode);
    this.list = new ModelList(this.server);
    this.aliases = new Map(Object.entries(config.aliases));
    this.isOpen = config.models === undefined;
    this.#config = config;
    this.#matchers = (config.models ?? []).map(compileGlob);
  }

  /** Its `models` have a pattern for this name. */
  claims(model: string): boolean {
    return this.#matchers.some((matches) => matches(model));
  }

  /** Ollama lists `name:latest` for what is asked for as `name`. */
  lists(model: string): boolean {
    return this.models().some(({ id }) => id === model || id === `${model}:latest`);
  }

  /** What it lists within its `models`, and what those name in full. */
  models(): ListedModel[] {
    const listed = this.list.known.filter(({ id }) => this.isOpen || this.claims(id));
    const named = (this.#config.models ?? []).filter(
      (id) => !id.includes('*') && !listed.some((model) => model.id === id),
    );
    return [...listed, ...named.map((id) => ({ id }))];
  }

  /** The names to try when this model fails here. `asked` may be its alias. */
  fallbacksOf(model: string, asked: string): string[] {
    return (
      Object.entries(this.#config.fallbacks).find(([glob]) => [model, asked].some(compileGlob(glob)))?.[1] ??
      []
    );
  }
}

import { GatewayError } from '../../base/errors.js';
import { modelServersOf } from '../../config/model-servers.js';
import type { Config } from '../../config/schema.js';
import type { ModelContext, ModelServer } from '../model-server.js';
import { Host } from './host.js';
import { fetchModels, type ListedModel } from './model-list.js';
import { Route, type Target } from './route.js';

const FRESH_MS = 60_000;
/** How soon a name that nobody lists makes us ask again: it may have just been pulled. */
const RECHECK_MS = 2000;
const NOT_FOR_CHAT = /embed|rerank|whisper|tts|dall-e|moderation|minilm|\bbge\b/i;

/** Every model server, and which one a model's name leads to. */
export class Models {
  /** The server that gets every request as it is, when there is nothing to choose. */
  readonly only: ModelServer | undefined;
  readonly #hosts: Host[];

  constructor(config: Pick<Config, 'inference_server' | 'inference_servers' | 'tools'>) {
    this.#hosts = modelServersOf(config).map(([name, server]) => new Host(name, server, config));
    this.only = Object.keys(config.inference_servers).length === 0 ? this.#hosts[0]?.server : undefined;
  }

  get servers(): ModelServer[] {
    return this.#hosts.map(({ server }) => server);
  }

  async route(asked: unknown, context: ModelContext): Promise<Route> {
    const name = typeof asked === 'string' ? asked : undefined;
    const first = await this.#find(name, context);
    if (!first) {
      const message = `No model server has a model "${String(name).slice(0, 200)}". GET /v1/models lists those that exist.`;
      throw new GatewayError(message, { status: 404, code: 'model_not_found', param: 'model' });
    }
    let tried = 0;
    return new Route(first, async () => {
      const fallbacks = first.host.fallbacksOf(first.model ?? '', name ?? '');
      while (tried < fallbacks.length) {
        const next = await this.#fallback(fallbacks[tried++] ?? '', { name, model: first.model }, context);
        if (next) return next;
      }
      return undefined;
    });
  }

  /** The models and aliases that the caller may use. */
  async list(context: ModelContext): Promise<ListedModel[]> {
    return (await this.#merged(context)).filter(({ id }) => context.mayUseModel?.(id) ?? true);
  }

  /** A name that is taken gets its server's before it. */
  async #merged(context: ModelContext): Promise<ListedModel[]> {
    if (this.only) return fetchModels(this.only, context);
    await Promise.all(this.#hosts.map(({ list }) => list.refresh(RECHECK_MS, context)));
    const merged = new Map<string, ListedModel>();
    for (const host of this.#hosts) {
      for (const model of [...[...host.aliases.keys()].map((id) => ({ id })), ...host.models()]) {
        const id = this.#match(model.id)?.host === host ? model.id : `${host.name}/${model.id}`;
        merged.set(id, { object: 'model', created: 0, owned_by: host.name, ...model, id });
      }
    }
    return [...merged.values()];
  }

  /** For a question whose asker named no model, when the config names none either. */
  async firstForChat(context: ModelContext): Promise<string> {
    const model = (await this.list(context)).find(({ id }) => !NOT_FOR_CHAT.test(id));
    if (model) return model.id;
    throw new GatewayError(
      'No model was named, and the model server lists none for chat. Set "defaults.model" or DEFAULT_MODEL.',
      { status: 400, code: 'no_model', param: 'model' },
    );
  }

  async close(): Promise<void> {
    await Promise.all(this.servers.map((server) => server.close()));
  }

  /** Never the catch-all server: its answer to a misspelt name would hide the failure that led here. */
  async #fallback(
    fallback: string,
    asked: { name: string | undefined; model: string | undefined },
    context: ModelContext,
  ): Promise<Target | undefined> {
    const host = this.#hosts.find((other) => other.name === fallback);
    if (host) {
      const aliased = host.aliases.get(asked.name ?? '');
      const isServed = aliased !== undefined || host.isOpen || host.claims(asked.model ?? '');
      return isServed ? { host, model: aliased ?? asked.model } : undefined;
    }
    await this.#find(fallback, context);
    const found = this.#match(fallback);
    if (!found) {
      context.log.warn(
        `The fallback "${fallback}" is skipped: no server, alias or listed model has that name. Mend "fallbacks", or write it as "<server>/<model>".`,
      );
    }
    return found;
  }

  async #find(name: string | undefined, context: ModelContext): Promise<Target | undefined> {
    const open = this.#hosts.filter(({ isOpen }) => isOpen);
    if (name !== undefined && !this.only) {
      const named = this.#named(name);
      if (named) return named;
      // In config order, so that a later server that hangs does not delay an earlier one's models.
      for (const host of open) {
        const refreshed = host.list.refresh(this.#match(name) ? FRESH_MS : RECHECK_MS, context);
        if (!this.#listed(name)) await refreshed;
      }
      const found = this.#match(name);
      if (found) return found;
    }
    const host = name === undefined ? this.#hosts[0] : open[0];
    return host && { host, model: name };
  }

  /** By what is known now. A listed `openai/gpt-4o` wins over `gpt-4o` on a server called `openai`. */
  #match(name: string): Target | undefined {
    return this.#named(name) ?? this.#listed(name) ?? this.#qualified(name);
  }

  /** What the config alone decides. A catch-all pattern leaves `<server>/<model>` to that server. */
  #named(name: string): Target | undefined {
    const aliased = this.#hosts.find(({ aliases }) => aliases.has(name));
    if (aliased) return { host: aliased, model: aliased.aliases.get(name) };
    const bare = this.#qualified(name)?.model;
    const host = this.#hosts.find(
      (other) => other.claims(name) && (bare === undefined || !other.claims(bare)),
    );
    return host && { host, model: name };
  }

  #listed(name: string): Target | undefined {
    const host = this.#hosts.find((other) => other.isOpen && other.lists(name));
    return host && { host, model: name };
  }

  #qualified(name: string): Target | undefined {
    const host = this.#hosts.find((other) => name.startsWith(`${other.name}/`));
    const bare = name.slice((host?.name.length ?? 0) + 1);
    return host && (host.isOpen || host.claims(bare) || host.aliases.has(bare))
      ? { host, model: host.aliases.get(bare) ?? bare }
      : undefined;
  }
}

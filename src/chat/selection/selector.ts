import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/schema.js';
import type { Models } from '../../models/routing/models.js';
import type { Catalog } from '../../tools/catalog.js';
import type { ChatContext, ChatRequest } from '../chat-request.js';
import { Hints } from './hints.js';
import type { Ranker } from './ranker.js';
import { Selection } from './selection.js';

export interface SelectorParts {
  models: Models;
  catalog: Catalog;
  config: Pick<Config, 'tools' | 'mcp_servers'>;
}

/** What all replies share in choosing their tools and instructions. */
export class Selector {
  readonly #parts: SelectorParts;
  #servers: Config['mcp_servers'];
  #hints: Hints;
  #ranker: Promise<Ranker> | undefined;

  constructor(parts: SelectorParts) {
    this.#parts = parts;
    this.#servers = parts.config.mcp_servers;
    this.#hints = new Hints(this.#servers);
  }

  /** Takes a reloaded config's instructions and keywords, for the replies that begin from now on. */
  update(servers: Config['mcp_servers']): void {
    if (isDeepStrictEqual(servers, this.#servers)) return;
    this.#servers = servers;
    this.#hints = new Hints(servers);
  }

  begin(request: ChatRequest, context: ChatContext): Selection {
    const { models, catalog, config } = this.#parts;
    return new Selection({
      request,
      context,
      catalog,
      hints: this.#hints,
      limit: config.tools.max_offered,
      ranker: () =>
        (this.#ranker ??= import('./ranker.js').then(
          ({ Ranker }) => new Ranker({ models, embeddingModel: config.tools.embedding_model }),
        )),
    });
  }
}

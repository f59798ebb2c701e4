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
  readonly #hints: Hints;
  #ranker: Promise<Ranker> | undefined;

  constructor(parts: SelectorParts) {
    this.#parts = parts;
    this.#hints = new Hints(parts.config.mcp_servers);
  }

  begin(request: ChatRequest, context: ChatContext): Selection {
    const { models, catalog, config } = this.#parts;
    const hints = this.#hints;
    return new Selection({
      request,
      context,
      catalog,
      hints,
      limit: config.tools.max_offered,
      ranker: () =>
        (this.#ranker ??= import('./ranker.js').then(
          ({ Ranker }) => new Ranker({ models, hints, embeddingModel: config.tools.embedding_model }),
        )),
    });
  }
}

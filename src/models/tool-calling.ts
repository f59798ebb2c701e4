import { createHash } from 'node:crypto';
import type { Config } from '../config/schema.js';
import { ModelError } from './model-errors.js';
import type { ModelContext, ModelServer } from './model-server.js';
import type { DeltaSink, Round, RoundRequest } from './round.js';
import { CallFilter } from './text-calls/call-filter.js';
import { involvesTools, promptRequest } from './text-calls/prompt-request.js';

const MAX_REMEMBERED_MODELS = 1000;
const CURE =
  ' (Set "tools.mode" to "auto" or "prompt" to describe the tools in the prompt, or use another model.)';

/** Gets tool calls from a server's models, in the way that `tools.mode` says. */
export class ToolCalling {
  readonly #server: ModelServer;
  readonly #mode: Config['tools']['mode'];
  /** The models that refused tools, oldest first. */
  readonly #refusers = new Set<string>();

  constructor(server: ModelServer, mode: Config['tools']['mode']) {
    this.#server = server;
    this.#mode = mode;
  }

  /** How this model gets its tools now. `model` is the server's own name for it. */
  modeOf(model: unknown): 'native' | 'prompt' {
    if (this.#mode !== 'auto') return this.#mode;
    return this.#refusers.size > 0 && this.#refusers.has(keyOf(model)) ? 'prompt' : 'native';
  }

  round(request: RoundRequest, context: ModelContext, sink: DeltaSink): Promise<Round> {
    if (!involvesTools(request)) return this.#server.round(request, context, sink);
    return this.modeOf(request.fields.model) === 'prompt'
      ? this.#prompted(request, context, sink)
      : this.#native(request, context, sink);
  }

  async #prompted(request: RoundRequest, context: ModelContext, sink: DeltaSink): Promise<Round> {
    const filter = new CallFilter(request, { isPrompted: true, sink });
    return filter.finish(await this.#server.round(promptRequest(request), context, filter.sink));
  }

  async #native(request: RoundRequest, context: ModelContext, sink: DeltaSink): Promise<Round> {
    const filter = new CallFilter(request, { isPrompted: false, sink });
    try {
      return filter.finish(await this.#server.round(request, context, filter.sink));
    } catch (error) {
      if (filter.hasOutput || !(error instanceof ModelError && error.lacksTools)) throw error;
      if (this.#mode === 'native') {
        error.message += CURE;
        throw error;
      }
      const { model } = request.fields;
      this.#remember(model);
      context.log.info('The model has no tool calling, so its tools go in the prompt', { model });
    }
    return this.#prompted(request, context, sink);
  }

  #remember(model: unknown): void {
    this.#refusers.add(keyOf(model));
    const [oldest = ''] = this.#refusers;
    if (this.#refusers.size > MAX_REMEMBERED_MODELS) this.#refusers.delete(oldest);
  }
}

/** A hash, since the caller chooses the name and so its length. */
function keyOf(model: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify([model]))
    .digest('base64');
}

import { createHash } from 'node:crypto';
import type { Config } from '../config/schema.js';
import { ModelError } from './model-errors.js';
import type { ModelContext, ModelServer } from './model-server.js';
import type { RoundStream } from './read-round.js';
import type { RoundRequest } from './round.js';
import { involvesTools, promptRequest } from './text-calls/prompt-request.js';
import { readCalls } from './text-calls/read-calls.js';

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

  round(request: RoundRequest, context: ModelContext, isLive: boolean): RoundStream {
    if (!involvesTools(request)) return this.#server.round(request, context, isLive);
    return this.modeOf(request.fields.model) === 'prompt'
      ? this.#prompted(request, context, isLive)
      : this.#native(request, context, isLive);
  }

  #prompted(request: RoundRequest, context: ModelContext, isLive: boolean): RoundStream {
    return readCalls(this.#server.round(promptRequest(request), context, isLive), request, true);
  }

  async *#native(request: RoundRequest, context: ModelContext, isLive: boolean): RoundStream {
    const stream = readCalls(this.#server.round(request, context, isLive), request, false);
    let hasOutput = false;
    try {
      for (let step = await stream.next(); ; step = await stream.next()) {
        if (step.done) return step.value;
        hasOutput ||= step.value.length > 0;
        yield step.value;
      }
    } catch (error) {
      if (hasOutput || !(error instanceof ModelError && error.lacksTools)) throw error;
      if (this.#mode === 'native') {
        error.message += CURE;
        throw error;
      }
      const { model } = request.fields;
      this.#remember(model);
      context.log.info('The model has no tool calling, so its tools go in the prompt', { model });
    }
    return yield* this.#prompted(request, context, isLive);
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

import { messageOf } from '../../base/errors.js';
import { ModelError } from '../model-errors.js';
import type { ModelResponse } from '../model-request.js';
import type { ModelContext, ModelServer } from '../model-server.js';
import type { DeltaSink, Round, RoundRequest } from '../round.js';
import { chatRequest } from '../wire-format.js';
import type { Host } from './host.js';

/** A model on a server. With no name, the server picks. */
export interface Target {
  host: Host;
  model: string | undefined;
}

/** The request is at fault, so another server would refuse it too. */
const CALLERS_FAULT = new Set([400, 413, 422]);

/** Where one reply's rounds go. After a fallback the later rounds stay with it, and no round is repeated. */
export class Route {
  #target: Target;
  readonly #nextTarget: () => Promise<Target | undefined>;

  constructor(target: Target, nextTarget: () => Promise<Target | undefined>) {
    this.#target = target;
    this.#nextTarget = nextTarget;
  }

  get server(): ModelServer {
    return this.#target.host.server;
  }

  /** The server's own name for the model. */
  get model(): string | undefined {
    return this.#target.model;
  }

  get toolMode(): 'native' | 'prompt' {
    return this.#target.host.calling.modeOf(this.model);
  }

  /** As `ModelServer.round`. Output that was shown rules out a fallback, as it does a retry. */
  async round(request: RoundRequest, context: ModelContext, sink?: DeltaSink): Promise<Round> {
    // The compiler does not see the sink set it.
    let hasOutput = false as boolean;
    const watched: DeltaSink = (deltas) => {
      hasOutput ||= deltas.length > 0;
      return sink?.(deltas);
    };
    for (;;) {
      try {
        return await this.#target.host.calling.round(this.#addressed(request), context, watched);
      } catch (error) {
        if (hasOutput) throw error;
        await this.#fallBack(error, context);
      }
    }
  }

  /** A chat request whose response the caller reads itself. */
  async verbatim(request: RoundRequest, context: ModelContext): Promise<ModelResponse> {
    for (;;) {
      try {
        return await this.server.request(chatRequest(this.#addressed(request)), context);
      } catch (error) {
        await this.#fallBack(error, context);
      }
    }
  }

  #addressed(request: RoundRequest): RoundRequest {
    const { model } = this.#target;
    return model === request.fields.model ? request : { ...request, fields: { ...request.fields, model } };
  }

  /** Moves on to the next target, or throws when there must be none. */
  async #fallBack(error: unknown, { signal, log }: ModelContext): Promise<void> {
    const mayMove = !signal.aborted && error instanceof ModelError && !CALLERS_FAULT.has(error.status);
    const next = mayMove ? await this.#nextTarget() : undefined;
    if (!next) throw error;
    log.warn(`Falling back from model server "${this.#target.host.name}" to "${next.host.name}"`, {
      model: next.model,
      error: messageOf(error),
    });
    this.#target = next;
  }
}

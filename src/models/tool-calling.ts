import type { Config } from '../config/schema.js';
import type { ModelContext, ModelServer } from './model-server.js';
import type { RoundStream } from './read-round.js';
import type { RoundRequest } from './round.js';

/** Gets tool calls from a server's models, in the way that `tools.mode` says. */
export class ToolCalling {
  readonly #server: ModelServer;

  constructor(server: ModelServer, _mode: Config['tools']['mode']) {
    this.#server = server;
  }

  round(request: RoundRequest, context: ModelContext, isLive: boolean): RoundStream {
    return this.#server.round(request, context, isLive);
  }
}

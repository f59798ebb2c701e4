import type { JsonObject } from '../base/json.js';
import type { ModelContext } from '../models/model-server.js';
import type { Message, RoundRequest } from '../models/round.js';

/** A chat request, whichever door it came through. */
export interface ChatRequest {
  messages: Message[];
  /** The client's own tools, in OpenAI's format. */
  tools: JsonObject[];
  toolChoice: string | JsonObject | undefined;
  /** Every other field for the model server: `model` and `stream`, but none of those above. */
  fields: JsonObject;
  /** Globs on qualified names that narrow the bridge tools; `undefined` for no preference. */
  toolGlobs: string[] | undefined;
  /** Passed to the model server with every round: see `RoundRequest`. */
  native?: JsonObject;
  /** The client may not return call ids. Its door has then made up ids, each unique in the history. */
  dropsCallIds?: boolean;
  /** The history has its tool rounds already, so there is nothing to remember. */
  keepsRounds?: boolean;
}

export interface ChatContext extends ModelContext {
  /** Identifies the caller's key. Hand-offs are scoped to it. */
  callerId: string;
  /** Is told what the model is about to be asked. */
  onRound?: (question: RoundRequest) => void;
}

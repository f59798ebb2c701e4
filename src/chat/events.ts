import type { JsonObject } from '../base/json.js';
import type { ModelResponse } from '../models/model-request.js';
import type { Delta, Round, ToolCall } from '../models/round.js';
import type { AnsweredRound } from './transcript.js';

/** A bridge call as the caller is told about it. */
export interface BridgeCallReport {
  name: string;
  /** `null` when the model named a tool that does not exist. */
  server: string | null;
  ms: number;
  success: boolean;
}

/** How the bridge tools were narrowed to `tools.max_offered`, as the caller is told. */
export interface SelectionReport {
  available: number;
  /** In the last round, without the search tool. */
  offered: number;
  limit: number;
  ranking?: 'lexical' | 'hybrid';
  /** The client's tools left no room for a search. */
  no_room?: true;
}

/** The end of a reply. */
export interface Finish {
  type: 'finish';
  /** The last round: its text is the answer. */
  round: Round;
  /** What the client must run, under the ids it must answer. */
  clientCalls: ToolCall[];
  reason: string;
  /** Summed over all rounds. */
  usage: JsonObject | undefined;
  bridgeCalls: BridgeCallReport[];
  reachedCap: boolean;
  selection: SelectionReport | undefined;
}

export type ToolEvent =
  /** Bridge calls are about to run. */
  | { type: 'calls'; calls: ToolCall[] }
  /** They have run: this is the round as the model will see it. */
  | { type: 'results'; round: AnsweredRound; reports: BridgeCallReport[] };

/** What the tool loop tells a door. The last event is always `finish` or `verbatim`. */
export type LoopEvent =
  /** The model server is answering. The batch is empty while it has nothing to show. */
  | { type: 'deltas'; deltas: Delta[] }
  | ToolEvent
  | Finish
  /** The loop had no part to play: this is the model server's own response. */
  | { type: 'verbatim'; response: ModelResponse };

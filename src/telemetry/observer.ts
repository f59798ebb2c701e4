import type { IncomingHttpHeaders } from 'node:http';
import type { ChatRequest } from '../chat/chat-request.js';
import type { Finish } from '../chat/events.js';
import type { OfferedTool, ToolCall } from '../models/round.js';
import type { CallContext, CallReport } from '../tools/catalog.js';

/** Times are from `performance.now()`. */
export interface Period {
  started: number;
  ended: number;
}

export interface RequestReport extends Period {
  method: string;
  /** The route's pattern, never the path that a caller wrote. */
  route: string;
  status: number;
  caller: string | undefined;
  id: string;
  path: string;
  client: string | undefined;
  /** What the caller was told, if the request failed. */
  failure: string | undefined;
}

export interface RoundReport extends Period {
  tools: readonly OfferedTool[];
  /** The bridge calls in its answer. */
  calls: readonly ToolCall[];
}

export interface ChatReport extends Period {
  request: ChatRequest;
  /** As the caller named it, once a server has answered to that name. */
  model?: string;
  /** The finish reason, or "error" or "cancelled". */
  outcome: string;
  /** Why the request was not offered every tool, if it was not. */
  narrowing: string | undefined;
  firstTokenAt?: number;
  rounds: RoundReport[];
  finish?: Finish;
  error?: unknown;
}

/** The part of a request's context that observers use. Its signal tells one request from another. */
export type Observed = Pick<CallContext, 'signal' | 'callerId'>;

/** Is told what the gateway has done. */
export interface Observer {
  /** Returns headers for the model server. */
  requestBegan?(request: Observed, headers: IncomingHttpHeaders): Record<string, string>;
  requestEnded(request: Observed, report: RequestReport): void;
  chatEnded(request: Observed, report: ChatReport): void;
  callEnded(request: Observed, report: CallReport): void;
}

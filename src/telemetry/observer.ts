import type { IncomingHttpHeaders } from 'node:http';
import type { JsonObject } from '../base/json.js';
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
}

export interface ChatReport extends Period {
  /** As the caller named it; `undefined` if no server ever answered to that name. */
  model: string | undefined;
  /** The finish reason, or "error" or "cancelled". */
  outcome: string;
  firstTokenAt: number | undefined;
  rounds: Period[];
  usage: JsonObject | undefined;
}

/** The part of a request's context that observers use. Its signal tells one request from another. */
export type Observed = Pick<CallContext, 'signal'>;

/** Is told what the gateway has done. */
export interface Observer {
  /** Returns headers for the model server. */
  requestBegan?(request: Observed, headers: IncomingHttpHeaders): Record<string, string>;
  requestEnded(request: Observed, report: RequestReport): void;
  chatEnded(request: Observed, report: ChatReport): void;
  callEnded(request: Observed, report: CallReport): void;
}

import { formatPath } from '../base/json.js';

export type CallFailure =
  /** The arguments do not fit the tool's schema. */
  | 'invalid_arguments'
  /** The source is down or full. Nothing was sent. */
  | 'unavailable'
  /** The connection failed before the call reached the source, and a new one may succeed. */
  | 'undelivered'
  /** The connection failed after the call left: the tool may have run. */
  | 'interrupted'
  | 'timeout'
  | 'cancelled'
  /** The source answered with an error instead of a result. */
  | 'rejected';

export interface ArgumentProblem {
  path: (string | number)[];
  message: string;
  /** The JSON Schema keyword that failed. */
  keyword: string;
}

export interface CallErrorDetails {
  /** The JSON-RPC error, when an MCP server sent one. */
  rpc?: { code: number; data?: unknown };
  problems?: ArgumentProblem[];
}

/** A call that produced no result. */
export class CallError extends Error {
  readonly failure: CallFailure;
  readonly details: CallErrorDetails;

  constructor(failure: CallFailure, message: string, details: CallErrorDetails = {}) {
    super(message);
    this.failure = failure;
    this.details = details;
  }

  static invalidArguments(tool: string, problems: ArgumentProblem[]): CallError {
    const list = problems.map(
      ({ path, message }) => `${path.length > 0 ? `"${formatPath(path)}"` : 'the arguments'} ${message}`,
    );
    const message = `Invalid arguments for tool "${tool}": ${[...new Set(list)].join('; ')}.`;
    return new CallError('invalid_arguments', message, { problems });
  }
}

import { isJsonObject, type JsonObject } from './json.js';

export interface GatewayErrorOptions {
  status: number;
  code: string | number | null;
  /** The request field at fault. */
  param?: string;
  headers?: Record<string, string>;
  /** More fields for the error object, such as those of a model server's own error. */
  fields?: JsonObject;
  cause?: unknown;
}

/** A failed request. Its message is meant for the caller: what happened, where, and what to do. */
export class GatewayError extends Error {
  readonly status: number;
  readonly code: string | number | null;
  readonly headers: Record<string, string>;
  readonly #fields: JsonObject;

  constructor(message: string, options: GatewayErrorOptions) {
    super(message, { cause: options.cause });
    this.status = options.status;
    this.code = options.code;
    this.headers = options.headers ?? {};
    this.#fields = { type: errorType(options.status), param: options.param ?? null, ...options.fields };
  }

  /** Anything else that is thrown is our own fault, and its details belong in the log only. */
  static from(error: unknown): GatewayError {
    if (error instanceof GatewayError) return error;
    return new GatewayError('Toolspan failed unexpectedly. Its log has the cause, under this request id.', {
      status: 500,
      code: 'internal_error',
      cause: error,
    });
  }

  /** OpenAI's error shape. */
  toJSON(): { error: JsonObject } {
    return { error: { message: this.message, ...this.#fields, code: this.code } };
  }
}

function errorType(status: number): string {
  if (status === 401) return 'authentication_error';
  if (status === 403) return 'permission_error';
  if (status === 429) return 'rate_limit_error';
  return status < 500 ? 'invalid_request_error' : 'api_error';
}

/** A reason not to start that the user can cure: shown as its message, never as a stack trace. */
export class StartupError extends Error {}

/** The message of anything thrown. `fetch` and sockets keep the useful part in `cause` or `code`. */
export function messageOf(error: unknown): string {
  if (!isJsonObject(error)) return String(error);
  const message = typeof error.message === 'string' && error.message ? error.message : codeOf(error);
  if (message === 'fetch failed' && error.cause) return messageOf(error.cause);
  return message ?? 'unknown error';
}

/** The system or library code of an error, or of its cause, such as `ECONNREFUSED`. */
export function codeOf(error: unknown): string | undefined {
  if (!isJsonObject(error)) return undefined;
  return typeof error.code === 'string' ? error.code : codeOf(error.cause);
}

const CONNECT_FAILURES = new Set([
  'ECONNREFUSED',
  'ENOTFOUND',
  'EAI_AGAIN',
  'EHOSTUNREACH',
  'ENETUNREACH',
  'UND_ERR_CONNECT_TIMEOUT',
]);

/** True when no connection was made, so that nothing can have been sent. */
export function isConnectFailure(error: unknown): boolean {
  return CONNECT_FAILURES.has(codeOf(error) ?? '');
}

import type { ErrorRequestHandler, RequestHandler, Response } from 'express';
import { GatewayError } from '../base/errors.js';
import { mapStrings, type JsonObject } from '../base/json.js';
import type { Redactor } from '../config/redactor.js';
import { exchangeOf } from './exchange.js';

/** Sends JSON that is already text. `res.json()` would also hash every body for an ETag. */
export function sendJsonText(res: Response, status: number, json: string): void {
  const body = Buffer.from(json);
  res.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': body.length,
  });
  res.end(body);
}

export function sendJson(res: Response, status: number, body: unknown): void {
  sendJsonText(res, status, JSON.stringify(body));
}

/** Logs a failure, and returns it in OpenAI's shape with no secret in it. */
export function reportError(res: Response, error: GatewayError, redact: Redactor): { error: JsonObject } {
  const { log } = Object.assign(exchangeOf(res), { failure: error.message });
  if (error.code === 'internal_error')
    log.error('Unexpected failure', {
      stack: error.cause instanceof Error ? error.cause.stack : String(error.cause),
    });
  else log[error.status >= 500 ? 'warn' : 'info'](error.message, { status: error.status });
  return mapStrings(error.toJSON(), redact) as { error: JsonObject };
}

export const notFound: RequestHandler = (req) => {
  const hint = /^\/(chat\/completions|models|embeddings|completions)/.test(req.path)
    ? " An OpenAI client's base URL must end in /v1."
    : req.path.startsWith('/v1/')
      ? ' Only inference routes are relayed to the model server, not account routes such as files and fine-tuning.'
      : '';
  throw new GatewayError(`There is no route ${req.method} ${req.path}.${hint}`, {
    status: 404,
    code: 'unknown_route',
  });
};

/** `shape` is for a door whose clients expect another form of error. */
export function renderError(redact: Redactor, shape = shapedFor): ErrorRequestHandler {
  return (thrown: unknown, req, res, _next) => {
    if (exchangeOf(res).signal.aborted || req.socket.destroyed) return;
    // The router throws this for a path that it cannot decode.
    const error =
      thrown instanceof URIError
        ? new GatewayError(`${thrown.message}.`, { status: 400, code: 'invalid_path' })
        : GatewayError.from(thrown);
    const body = reportError(res, error, redact);
    if (res.headersSent) {
      res.destroy();
      return;
    }
    res.set(error.headers);
    sendJson(res, error.status, shape(body, req.path));
  };
}

/** MCP clients show only a JSON-RPC error, and those of the FastAPI bridges that we replace only `detail`. */
function shapedFor({ error }: { error: JsonObject }, path: string): JsonObject {
  const { message, code } = error;
  if (path === '/mcp') return { jsonrpc: '2.0', id: null, error: { code: -32000, message, data: { code } } };
  return path.startsWith('/v1/') ? { error } : { error, detail: message };
}

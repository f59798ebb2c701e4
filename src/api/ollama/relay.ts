import { PassThrough } from 'node:stream';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { ModelRequest } from '../../models/model-request.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { pickHeaders, pipeResponse } from '../pipe-response.js';
import { sendJson } from '../respond.js';
import type { StandIn } from './stand-ins.js';

export interface OllamaRoute {
  method: 'get' | 'head' | 'post' | 'delete';
  path: string;
  standIn?: StandIn;
  /** Its body is a model file, of any size: it streams through. */
  isUpload?: boolean;
}

/** A list of what may pass, so that the caller's key and cookies do not. */
const REQUEST_HEADERS = /^(accept|content-(type|encoding|length))$/;
const DIGEST = /^sha256[:-][0-9a-f]{64}$/i;

/** Passes a request to Ollama and its response back, byte for byte. */
export function relay(route: OllamaRoute, parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const { model } = parts;
    const exchange = exchangeOf(res);
    const path = pathOf(route, req);
    if (!(await model.isOllama(exchange))) {
      if (!route.standIn) throw notOllama(route, model.url);
      sendJson(res, 200, await route.standIn(req, exchange, parts));
      return;
    }
    const headers = pickHeaders(req.headers, REQUEST_HEADERS);
    try {
      const body = await bodyOf(route, req, parts);
      const request = { method: route.method.toUpperCase(), path, isBelowRoot: true, headers, body };
      await pipeResponse(await model.relay(request, exchange), res, parts);
    } finally {
      // The rest of an upload is read and dropped: a client that is cut off never sees the reason.
      req.unpipe().resume();
    }
  };
}

async function bodyOf(route: OllamaRoute, req: Request, parts: DoorParts): Promise<ModelRequest['body']> {
  // Not `req` itself: a failure would destroy it, and the connection that the error must travel on.
  if (route.isUpload) return req.pipe(new PassThrough());
  return route.method === 'post' || route.method === 'delete' ? parts.body.bytes(req) : undefined;
}

/** Made from the route, so that nothing in the request can lead to another. */
function pathOf({ path }: OllamaRoute, { params: { digest } }: Request): string {
  if (digest === undefined) return path;
  if (typeof digest === 'string' && DIGEST.test(digest)) return path.replace(':digest', digest);
  throw new GatewayError('A blob\'s digest must be "sha256:" and 64 hexadecimal digits.', {
    status: 400,
    code: 'invalid_path',
  });
}

function notOllama({ path }: OllamaRoute, url: string): GatewayError {
  return new GatewayError(
    `${path} needs Ollama, and the model server at ${url} is not Ollama. Use /api/chat or the /v1 routes. If it is Ollama, set "inference_server.provider" to "ollama".`,
    { status: 501, code: 'not_ollama' },
  );
}

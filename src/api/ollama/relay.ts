import { PassThrough } from 'node:stream';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { ModelContext, ModelServer } from '../../models/model-server.js';
import type { Models } from '../../models/routing/models.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { pickHeaders, pipeResponse } from '../pipe-response.js';
import { parseJsonBody } from '../read-body.js';
import { sendJson } from '../respond.js';
import { routeBody } from '../route-body.js';
import type { StandIn } from './stand-ins.js';

export interface OllamaRoute {
  method: 'get' | 'head' | 'post' | 'delete';
  path: string;
  standIn?: StandIn;
  /** What happens among several servers. Default: the first that is Ollama gets it. */
  among?: 'merged' | 'listing' | 'by-model';
  /** Its body is a model file, of any size: it streams through. */
  isUpload?: boolean;
}

/** A list of what may pass, so that the caller's key and cookies do not. */
const REQUEST_HEADERS = /^(accept|content-(type|encoding|length))$/;
const DIGEST = /^sha256[:-][0-9a-f]{64}$/i;

/** Passes a request to Ollama and its response back, byte for byte. */
export function relay(route: OllamaRoute, parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const exchange = exchangeOf(res);
    const path = pathOf(route, req);
    const hasBody = !route.isUpload && (route.method === 'post' || route.method === 'delete');
    const bytes = hasBody ? await parts.body.bytes(req) : undefined;
    try {
      const { server, body } = await destinationOf(route, bytes, parts.models, exchange);
      if (!server) {
        if (!route.standIn) throw notOllama(route);
        sendJson(res, 200, await route.standIn(bytes, exchange, parts));
        return;
      }
      const headers = pickHeaders(req.headers, REQUEST_HEADERS);
      if (body) headers['content-length'] = String(body.length);
      // Not `req` itself: a failure would destroy it, and the connection that the error must travel on.
      const upload = route.isUpload ? req.pipe(new PassThrough()) : undefined;
      const request = {
        method: route.method.toUpperCase(),
        path,
        isBelowRoot: true,
        headers,
        body: upload ?? body,
      };
      await pipeResponse(await server.relay(request, exchange), res, parts);
    } finally {
      // The rest of an upload is read and dropped: a client that is cut off never sees the reason.
      req.unpipe().resume();
    }
  };
}

/** Among several servers, a model is used where its name leads, and changed on the first that is Ollama. */
async function destinationOf(
  { among }: OllamaRoute,
  bytes: Buffer | undefined,
  models: Models,
  context: ModelContext,
): Promise<{ server?: ModelServer; body?: Buffer | undefined }> {
  if (models.only && !context.mayUseModel)
    return (await models.only.isOllama(context)) ? { server: models.only, body: bytes } : {};
  // Ollama's own lists would show a limited key every model.
  if (among === 'merged' || (among === 'listing' && context.mayUseModel)) return {};
  if (among === 'by-model' && bytes) {
    const routed = await routeBody({ bytes, json: parseJsonBody(bytes) }, models, context);
    return (await routed.server.isOllama(context)) ? routed : {};
  }
  for (const server of models.servers) {
    if (await server.isOllama(context).catch(() => false)) return { server, body: bytes };
  }
  return {};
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

function notOllama({ path }: OllamaRoute): GatewayError {
  return new GatewayError(
    `${path} needs Ollama, and the model server is not Ollama. Use /api/chat or the /v1 routes. If it is Ollama, set "inference_server.provider" to "ollama".`,
    { status: 501, code: 'not_ollama' },
  );
}

import type { Request, RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { ModelRequest } from '../../models/model-request.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { pickHeaders, pipeResponse } from '../pipe-response.js';
import { parseJsonBody } from '../read-body.js';
import { sendJson } from '../respond.js';
import { routeBody } from '../route-body.js';

/** A list of what may pass, so that the caller's key and cookies do not. */
const REQUEST_HEADERS = /^(accept|content-(type|encoding)|openai-beta)$/;

/** Passes a POST to its model's server and the response back, byte for byte but for an alias. */
export function relay(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const request = relayed(req);
    const { headers } = request;
    const bytes = await parts.body.bytes(req);
    const isJson = !headers['content-encoding'] && !headers['content-type']?.startsWith('multipart/');
    if (isJson) headers['content-type'] = 'application/json';
    const exchange = exchangeOf(res);
    const { server, body } = await routeBody(
      { bytes, json: isJson && parseJsonBody(bytes), contentType: headers['content-type'] },
      parts.models,
      exchange,
    );
    await pipeResponse(await server.request({ ...request, method: 'POST', body }, exchange), res, parts);
  };
}

/** `/v1/models` and `/v1/models/{id}`: the one server's own answer, or from the merged list. */
export function listModels(
  parts: DoorParts,
): (req: Request<{ id?: string[] }>, res: Response) => Promise<void> {
  return async (req, res) => {
    const { models } = parts;
    const exchange = exchangeOf(res);
    if (models.only && !exchange.mayUseModel)
      return pipeResponse(
        await models.only.request({ ...relayed(req), method: 'GET' }, exchange),
        res,
        parts,
      );

    const data = await models.list(exchange);
    const id = req.params.id?.join('/');
    const found = id === undefined ? { object: 'list', data } : data.find((model) => model.id === id);
    if (!found)
      throw new GatewayError(`No model server has a model "${String(id)}".`, {
        status: 404,
        code: 'model_not_found',
      });
    sendJson(res, 200, found);
  };
}

function relayed({
  path,
  originalUrl,
  headers,
}: Request): Pick<ModelRequest, 'path' | 'query'> & { headers: Record<string, string> } {
  // Model ids have slashes. With `..` among them, one would reach the account routes, on our key.
  if (/(^|[/\\])\.\.($|[/\\;?#])|%/.test(decodeURIComponent(path))) {
    throw new GatewayError('A model id must not contain ".." or "%".', { status: 400, code: 'invalid_path' });
  }
  return {
    path: path.slice('/v1'.length).replace(/\/$/, ''),
    query: /\?(.*)/.exec(originalUrl)?.[1],
    headers: pickHeaders(headers, REQUEST_HEADERS),
  };
}

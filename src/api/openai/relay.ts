import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { pickHeaders, pipeResponse } from '../pipe-response.js';
import { parseJsonBody } from '../read-body.js';

/** A list of what may pass, so that the caller's key and cookies do not. */
const REQUEST_HEADERS = /^(accept|content-(type|encoding)|openai-beta)$/;

/** Passes a request to the model server and its response back, byte for byte. */
export function relay(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const headers = pickHeaders(req.headers, REQUEST_HEADERS);
    const body = req.method === 'POST' ? await parts.body.bytes(req) : undefined;
    if (body && !headers['content-encoding'] && !headers['content-type']?.startsWith('multipart/')) {
      parseJsonBody(body);
      headers['content-type'] = 'application/json';
    }
    const query = /\?(.*)/.exec(req.originalUrl)?.[1];
    const request = {
      method: body ? 'POST' : 'GET',
      path: pathBelowBase(req),
      query,
      headers,
      body,
    } as const;
    await pipeResponse(await parts.model.request(request, exchangeOf(res)), res, parts);
  };
}

/** Model ids have slashes. With `..` among them, one would reach the account routes, on our key. */
function pathBelowBase({ path }: Request): string {
  if (/(^|[/\\])\.\.($|[/\\;?#])|%/.test(decodeURIComponent(path))) {
    throw new GatewayError('A model id must not contain ".." or "%".', { status: 400, code: 'invalid_path' });
  }
  return path.slice('/v1'.length).replace(/\/$/, '');
}

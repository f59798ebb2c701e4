import type { Request, RequestHandler, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { ModelResponse } from '../../models/model-server.js';
import type { DoorParts } from '../door.js';
import { drained, EVENT_STREAM_HEADERS } from '../event-stream.js';
import { exchangeOf } from '../exchange.js';
import { parseJsonBody } from '../read-body.js';
import { reportError } from '../respond.js';

/** Lists of what may pass, so that neither side's keys or cookies reach the other. */
const REQUEST_HEADERS = /^(accept|content-(type|encoding)|openai-beta)$/;
const RESPONSE_HEADERS =
  /^(content-(type|length|encoding|disposition)|x-ratelimit-.*|openai-(model|version|processing-ms))$/;

/** Passes a request to the model server and its response back, byte for byte. */
export function relay(parts: DoorParts): RequestHandler {
  return async (req, res) => {
    const headers = pick(req.headers, REQUEST_HEADERS);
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

export async function pipeResponse(
  response: ModelResponse,
  res: Response,
  { model, redact }: DoorParts,
): Promise<void> {
  const headers = pick(response.headers, RESPONSE_HEADERS);
  const isStream = headers['content-type']?.startsWith('text/event-stream') === true;
  res.writeHead(response.statusCode, isStream ? { ...headers, ...EVENT_STREAM_HEADERS } : headers);
  try {
    for await (const chunk of response.body) {
      if (!res.write(chunk)) await drained(res);
    }
    res.end();
  } catch (thrown) {
    const error = model.explain(thrown);
    if (!isStream || exchangeOf(res).signal.aborted) throw error;
    res.end(`\n\ndata: ${JSON.stringify(reportError(res, error, redact))}\n\n`);
  }
}

/** Model ids have slashes. With `..` among them, one would reach the account routes, on our key. */
function pathBelowBase({ path }: Request): string {
  if (/(^|[/\\])\.\.($|[/\\;?#])|%/.test(decodeURIComponent(path))) {
    throw new GatewayError('A model id must not contain ".." or "%".', { status: 400, code: 'invalid_path' });
  }
  return path.slice('/v1'.length).replace(/\/$/, '');
}

function pick(headers: Record<string, string | string[] | undefined>, names: RegExp): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value !== undefined && names.test(name) ? [[name, String(value)]] : [],
    ),
  );
}

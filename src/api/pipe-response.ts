import type { Response } from 'express';
import type { JsonObject } from '../base/json.js';
import type { ModelResponse } from '../models/model-request.js';
import type { DoorParts } from './door.js';
import { drained, EVENT_STREAM_HEADERS } from './event-stream.js';
import { exchangeOf } from './exchange.js';
import { reportError } from './respond.js';

/** A list of what may pass, so that the model server's cookies and account details do not. */
const RESPONSE_HEADERS =
  /^(content-(type|length|encoding|disposition)|x-ratelimit-.*|openai-(model|version|processing-ms))$/;
const NEWLINE = 10;

export const NDJSON_HEADERS = { ...EVENT_STREAM_HEADERS, 'content-type': 'application/x-ndjson' };

interface StreamKind {
  type: string;
  headers: Record<string, string>;
  /** The last words of a stream that broke off. */
  failure: (body: { error: JsonObject }, isInLine: boolean) => string;
}

const STREAM_KINDS: StreamKind[] = [
  {
    type: 'text/event-stream',
    headers: EVENT_STREAM_HEADERS,
    failure: (body) => `\n\ndata: ${JSON.stringify(body)}\n\n`,
  },
  {
    type: 'application/x-ndjson',
    headers: NDJSON_HEADERS,
    // Ollama's Python client fails on an empty line.
    failure: ({ error }, isInLine) => `${isInLine ? '\n' : ''}${JSON.stringify({ error: error.message })}\n`,
  },
];

/** Passes the model server's response on, byte for byte and as it arrives. */
export async function pipeResponse(
  response: ModelResponse,
  res: Response,
  { redact }: DoorParts,
): Promise<void> {
  const headers = pickHeaders(response.headers, RESPONSE_HEADERS);
  const stream = STREAM_KINDS.find(({ type }) => headers['content-type']?.startsWith(type));
  res.writeHead(response.statusCode, { ...headers, ...stream?.headers });
  let isInLine = false;
  try {
    for await (const chunk of response.body) {
      isInLine = chunk.at(-1) !== NEWLINE;
      if (!res.write(chunk)) await drained(res);
    }
    res.end();
  } catch (thrown) {
    const error = response.explain(thrown);
    if (!stream || exchangeOf(res).signal.aborted) throw error;
    res.end(stream.failure(reportError(res, error, redact), isInLine));
  }
}

export function pickHeaders(
  headers: Record<string, string | string[] | undefined>,
  names: RegExp,
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value !== undefined && names.test(name) ? [[name, String(value)]] : [],
    ),
  );
}

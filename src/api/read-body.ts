import type { Request } from 'express';
import { GatewayError, messageOf } from '../base/errors.js';
import { exceededJsonLimit } from '../base/json-limits.js';
import { isJsonObject, type JsonObject } from '../base/json.js';

/** Reads request bodies within the limits. `express.json()` costs several times as much per request. */
export class BodyReader {
  readonly #maxMb: number;

  constructor(maxMb: number) {
    this.#maxMb = maxMb;
  }

  bytes(req: Request): Promise<Buffer> {
    const maxBytes = this.#maxMb * 2 ** 20;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      // The rest is still read and dropped: a client that is cut off in mid-upload never sees the reason.
      const refuse = (): void => {
        chunks.length = 0;
        req.off('data', collect).resume();
        const message = `The request body is larger than the limit of ${this.#maxMb} MB ("network.max_body_mb").`;
        reject(new GatewayError(message, { status: 413, code: 'body_too_large' }));
      };
      const collect = (chunk: Buffer): void => {
        if ((size += chunk.length) > maxBytes) refuse();
        else chunks.push(chunk);
      };
      const finish = (): void => {
        // Through these, the request would keep its bytes for as long as its reply takes.
        req.off('data', collect).off('error', reject).off('end', finish);
        resolve(joined(chunks));
      };
      req.on('data', collect).on('error', reject).on('end', finish);
      if (Number(req.headers['content-length']) > maxBytes) refuse();
    });
  }

  /** `undefined` for an empty body. The content type is not checked, so that a bare `curl -d` works. */
  async json(req: Request): Promise<unknown> {
    const encoding = req.headers['content-encoding'];
    if (encoding && encoding !== 'identity') {
      throw new GatewayError(
        'Compressed request bodies are not supported. Send it without "Content-Encoding".',
        {
          status: 415,
          code: 'unsupported_encoding',
        },
      );
    }
    return parseJsonBody(await this.bytes(req));
  }

  /** A body of arguments. An empty one has none. */
  async object(req: Request): Promise<JsonObject> {
    const body = (await this.json(req)) ?? {};
    if (isJsonObject(body)) return body;
    throw new GatewayError('The request body must be a JSON object of arguments.', {
      status: 422,
      code: 'invalid_request',
    });
  }
}

function joined(chunks: Buffer[]): Buffer {
  return (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);
}

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

export function parseJsonBody(bytes: Buffer): unknown {
  let text: string;
  try {
    text = UTF_8.decode(bytes);
  } catch {
    throw new GatewayError('The request body is not valid JSON: it must be encoded as UTF-8.', {
      status: 400,
      code: 'invalid_json',
    });
  }
  if (!/\S/.test(text)) return undefined;
  const excess = exceededJsonLimit(text);
  if (excess)
    throw new GatewayError(`The request body ${excess}.`, { status: 400, code: 'body_too_complex' });
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new GatewayError(`The request body is not valid JSON: ${messageOf(error)}.`, {
      status: 400,
      code: 'invalid_json',
    });
  }
}

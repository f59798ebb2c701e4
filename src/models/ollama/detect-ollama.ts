import { isJsonObject, tryParseJson } from '../../base/json.js';
import { readStart } from '../../base/read-start.js';
import type { ModelRequest, ModelResponse } from '../model-request.js';

const MAX_VERSION_BYTES = 4096;

/**
 * Whether the server answers `/api/version` as Ollama does; `undefined` if it refuses to say.
 * A server that is down or busy is an error: taken for another kind, it would lose `options` unnoticed.
 */
export async function detectOllama(
  send: (request: ModelRequest) => Promise<ModelResponse>,
): Promise<boolean | undefined> {
  const { statusCode, body } = await send({
    method: 'GET',
    path: '/api/version',
    isBelowRoot: true,
    accepts: (status) => status === 501 || (status < 500 && status !== 408 && status !== 429),
  });
  const reply = tryParseJson(await readStart(body, MAX_VERSION_BYTES));
  if (statusCode === 401 || statusCode === 403) return undefined;
  return statusCode === 200 && isJsonObject(reply) && typeof reply.version === 'string';
}

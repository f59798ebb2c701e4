import { isJsonObject } from '../base/json.js';
import type { ModelContext, ModelServer } from '../models/model-server.js';
import type { Models } from '../models/routing/models.js';

const FORM_FIELD = /(?<=; name="model"\r\n(?:[^\r\n]{1,200}\r\n){0,3}\r\n)[^\r\n]*/;

/**
 * The server for a relayed body, by its `model`, and the body with that server's name for the model.
 * There is no fallback: another model's embeddings, say, would silently be wrong.
 */
export async function routeBody(
  { bytes, json }: { bytes: Buffer; json: unknown },
  models: Models,
  context: ModelContext,
): Promise<{ server: ModelServer; body: Buffer }> {
  if (models.only) return { server: models.only, body: bytes };
  if (isJsonObject(json)) {
    const { server, model } = await models.route(json.model, context);
    return { server, body: model === json.model ? bytes : Buffer.from(JSON.stringify({ ...json, model })) };
  }
  const start = Math.max(0, bytes.indexOf('; name="model"\r\n'));
  const field = FORM_FIELD.exec(bytes.toString('latin1', start, start + 2000));
  const [from, to] = field ? [start + field.index, start + field.index + field[0].length] : [0, 0];
  const { server, model = '' } = await models.route(
    field ? bytes.toString('utf8', from, to) : undefined,
    context,
  );
  return { server, body: Buffer.concat([bytes.subarray(0, from), Buffer.from(model), bytes.subarray(to)]) };
}

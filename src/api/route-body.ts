import { isJsonObject } from '../base/json.js';
import { checkModel } from '../models/check-model.js';
import type { ModelContext, ModelServer } from '../models/model-server.js';
import type { Models } from '../models/routing/models.js';

const FORM_FIELD = /(?<=; name="model"\r\n(?:[^\r\n]{1,200}\r\n){0,3}\r\n)[^\r\n]*/;

/**
 * The server for a relayed body, by its `model`, and the body with that server's name for the model.
 * There is no fallback: another model's embeddings, say, would silently be wrong.
 */
export async function routeBody(
  { bytes, json, contentType }: { bytes: Buffer; json: unknown; contentType?: string | undefined },
  models: Models,
  context: ModelContext,
): Promise<{ server: ModelServer; body: Buffer }> {
  if (models.only && !context.mayUseModel) return { server: models.only, body: bytes };
  if (isJsonObject(json)) {
    checkModel(json, context);
    const { server, model } = await models.route(json.model, context);
    // A checked body is written anew, since parsers differ on which of two equal keys counts.
    return {
      server,
      body:
        model === json.model && !context.mayUseModel
          ? bytes
          : Buffer.from(JSON.stringify({ ...json, model })),
    };
  }
  const start = Math.max(0, bytes.indexOf('; name="model"\r\n'));
  const field = FORM_FIELD.exec(bytes.toString('latin1', start, start + 2000));
  const [from, to] = field ? [start + field.index, start + field.index + field[0].length] : [0, 0];
  const named = field ? bytes.toString('utf8', from, to) : undefined;
  if (context.mayUseModel)
    checkModel({ model: (await onlyModelIn(bytes, contentType)) === named ? named : undefined }, context);
  const { server, model = '' } = await models.route(named, context);
  return { server, body: Buffer.concat([bytes.subarray(0, from), Buffer.from(model), bytes.subarray(to)]) };
}

/** By a full reading of the form, in case it names a second model or hides one in a file. */
async function onlyModelIn(bytes: Buffer, type = ''): Promise<unknown> {
  const response = new Response(bytes, { headers: { 'content-type': type } });
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- It is, for not streaming; this body is in memory already.
  const form = await response.formData().catch(() => undefined);
  const named = [...(form ?? [])].filter(([name]) => /^models?$/iu.test(name));
  return named.length === 1 ? named[0]?.[1] : undefined;
}

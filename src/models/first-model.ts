import { z } from 'zod';
import { GatewayError } from '../base/errors.js';
import type { ModelContext, ModelServer } from './model-server.js';

const modelList = z.looseObject({ data: z.array(z.looseObject({ id: z.string() })) });

const NOT_FOR_CHAT = /embed|rerank|whisper|tts|dall-e|moderation|minilm|\bbge\b/i;

/** The ids of the server's models. */
export async function listModels(server: ModelServer, context: ModelContext): Promise<string[]> {
  const { body } = await server.request({ method: 'GET', path: '/models' }, context);
  return modelList.safeParse(await body.json().catch(() => undefined)).data?.data.map(({ id }) => id) ?? [];
}

/** For a question whose asker named no model, when the config names none either. */
export async function firstModel(server: ModelServer, context: ModelContext): Promise<string> {
  const model = (await listModels(server, context)).find((id) => !NOT_FOR_CHAT.test(id));
  if (model !== undefined) return model;
  throw new GatewayError(
    `No model was named, and ${server.url} lists none for chat. Set "defaults.model" or DEFAULT_MODEL.`,
    { status: 400, code: 'no_model', param: 'model' },
  );
}

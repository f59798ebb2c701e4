import { createHash } from 'node:crypto';
import { z } from 'zod';
import { GatewayError } from '../../base/errors.js';
import type { JsonObject } from '../../base/json.js';
import type { ModelContext } from '../../models/model-server.js';
import { checkBody, mustBe } from '../check-body.js';
import type { DoorParts } from '../door.js';
import { parseJsonBody } from '../read-body.js';

/** Answers one of Ollama's routes for a model server that is not Ollama. */
export type StandIn = (
  body: Buffer | undefined,
  context: ModelContext,
  parts: DoorParts,
) => Promise<JsonObject>;

/** Clients switch features on by Ollama's version, so ours would mislead them. */
const OLLAMA_VERSION = '0.13.0';

/** OpenAI's model list tells none of this. Clients may try tools and images, and the server judges. */
const TRAITS = {
  modified_at: new Date(0).toISOString(),
  details: {
    parent_model: '',
    format: '',
    family: '',
    families: [],
    parameter_size: '',
    quantization_level: '',
  },
  capabilities: ['completion', 'tools', 'vision'],
};

const name = z.string(mustBe('a string')).nullish();
const showBody = z.looseObject({ model: name, name }, mustBe('a JSON object with "model"'));

export const version: StandIn = () => Promise.resolve({ version: OLLAMA_VERSION });

export const running: StandIn = () => Promise.resolve({ models: [] });

export const tags: StandIn = async (_body, context, { models }) => ({
  models: (await models.list(context)).map(({ id }) => ({
    name: id,
    model: id,
    size: 0,
    // Clients show its first characters, and tell models apart by it.
    digest: createHash('sha256').update(id).digest('hex'),
    ...TRAITS,
  })),
});

export const show: StandIn = async (body, context, { models }) => {
  const asked = checkBody(showBody, body && parseJsonBody(body));
  const id = asked.model || asked.name;
  if (!id) throw new GatewayError('"model" is required.', { status: 400, code: 'invalid_request' });
  if (!(await models.list(context)).some((model) => model.id === id)) {
    throw new GatewayError(`Model "${id}" not found. GET /api/tags lists the models.`, {
      status: 404,
      code: 'model_not_found',
    });
  }
  return { modelfile: '', parameters: '', template: '', model_info: { 'general.basename': id }, ...TRAITS };
};

import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { inferenceServerSchema } from '../config/model-schema.js';
import type { RegistryConfig } from '../config/registry-schema.js';
import { ModelServer } from '../models/model-server.js';
import type { Models } from '../models/routing/models.js';
import { textOf } from './messages.js';

/** Asks the model in `registry.ingest_model`, if there is one. */
export function ingestModel(
  { ingest_model: config }: RegistryConfig,
  { models, log, via, redact }: { models: Models; log: Log; via: string; redact: (text: string) => string },
): ((prompt: string, signal: AbortSignal) => Promise<string>) | undefined {
  if (!config) return undefined;
  const { model, base_url, api_key, timeout } = config;

  return async (prompt, caller) => {
    // Ingests are rare, so no connection to a server of their own is kept.
    const own =
      base_url && new ModelServer(inferenceServerSchema.parse({ base_url, api_key, max_retries: 0 }));
    const deadline = AbortSignal.timeout(Math.ceil(timeout * 1000));
    const context = { signal: AbortSignal.any([caller, deadline]), log, via };
    try {
      const request = { fields: { model }, messages: [{ role: 'user', content: prompt }], tools: [] };
      const { fields } = await (own || (await models.route(model, context))).round(request, context);
      return textOf(fields.content);
    } catch (error) {
      const reason = deadline.aborted ? `it did not answer within ${timeout} s` : redact(messageOf(error));
      throw new Error(`${reason} (see "registry.ingest_model")`, { cause: error });
    } finally {
      if (own) await own.close();
    }
  };
}

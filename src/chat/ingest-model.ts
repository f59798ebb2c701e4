import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';
import type { Config } from '../config/schema.js';
import { askOnce } from '../models/ask-once.js';
import { ModelServer } from '../models/model-server.js';
import { textOf } from './messages.js';

/** Asks the model in `registry.ingest_model`, if there is one. Ingests are rare, so no connection is kept. */
export function ingestModel(
  { registry, inference_server: main }: Config,
  { log, via, redact }: { log: Log; via: string; redact: (text: string) => string },
): ((prompt: string, signal: AbortSignal) => Promise<string>) | undefined {
  if (!registry.ingest_model) return undefined;
  const { model, base_url, api_key, timeout } = registry.ingest_model;
  // The main server's key and headers must not travel to another.
  const server = base_url ? { base_url, api_key, headers: {} } : { api_key: api_key ?? main.api_key };

  return async (prompt, caller) => {
    const connection = new ModelServer({ ...main, ...server, max_retries: 0 });
    const deadline = AbortSignal.timeout(Math.ceil(timeout * 1000));
    try {
      const request = { fields: { model }, messages: [{ role: 'user', content: prompt }], tools: '' };
      const { fields } = await askOnce(connection, request, {
        signal: AbortSignal.any([caller, deadline]),
        log,
        via,
      });
      return textOf(fields.content);
    } catch (error) {
      const reason = deadline.aborted ? `it did not answer within ${timeout} s` : redact(messageOf(error));
      throw new Error(`${reason} (see "registry.ingest_model")`, { cause: error });
    } finally {
      await connection.close();
    }
  };
}

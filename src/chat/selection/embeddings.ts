import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { tryParseJson } from '../../base/json.js';
import { readStart } from '../../base/read-start.js';
import type { ModelContext } from '../../models/model-server.js';
import type { Models } from '../../models/routing/models.js';
import { unit } from '../../tools/ranking/vectors.js';

/** The most that Hugging Face's embedding server takes by default. */
const BATCH = 32;
const BATCH_TIMEOUT_MS = 30_000;
const MAX_REPLY_BYTES = 16 << 20;
const CACHE_BYTES = 64 << 20;

const replySchema = z.object({
  data: z.array(z.object({ index: z.number().optional(), embedding: z.array(z.number()).min(1) })),
});

/** Vectors from a model server's `/embeddings`, cached by text. */
export class Embeddings {
  readonly #models: Models;
  readonly #model: string;
  readonly #cache = new LRUCache<string, Float32Array>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (vector, text): number => vector.byteLength + 2 * text.length,
  });

  constructor(models: Models, model: string) {
    this.#models = models;
    this.#model = model;
  }

  /** Goes on when the caller has left: the next request finds the vectors ready, and the model loaded. */
  async of(texts: readonly string[], context: ModelContext): Promise<Float32Array[]> {
    const vectors = new Map(texts.map((text) => [text, this.#cache.get(text)]));
    const missing = [...vectors].flatMap(([text, vector]) => (vector ? [] : text));
    for (let from = 0; from < missing.length; from += BATCH) {
      const batch = missing.slice(from, from + BATCH);
      const fetched = await this.#fetch(batch, { ...context, signal: AbortSignal.timeout(BATCH_TIMEOUT_MS) });
      for (const [at, text] of batch.entries()) {
        vectors.set(text, fetched[at]);
        this.#cache.set(text, fetched[at]);
      }
    }
    return texts.flatMap((text) => vectors.get(text) ?? []);
  }

  forget(): void {
    this.#cache.clear();
  }

  async #fetch(texts: string[], context: ModelContext): Promise<Float32Array[]> {
    const { server, model } = await this.#models.route(this.#model, context);
    // A cut may have left half a surrogate pair, which is invalid JSON to strict parsers.
    const input = texts.map((text) => text.replace(/\p{Surrogate}/gu, ''));
    const { statusCode, body } = await server.relay(
      {
        method: 'POST',
        path: '/embeddings',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ model, input }),
      },
      context,
    );
    const text = await readStart(body, MAX_REPLY_BYTES);
    if (statusCode >= 300)
      throw new Error(`${server.url}/embeddings answered ${statusCode}: ${text.slice(0, 300)}`);
    const data = replySchema.safeParse(tryParseJson(text)).data?.data;
    if (data?.length !== texts.length)
      throw new Error(`${server.url}/embeddings did not answer with one vector for each text.`);
    return data.sort((a, b) => (a.index ?? 0) - (b.index ?? 0)).map(({ embedding }) => unit(embedding));
  }
}

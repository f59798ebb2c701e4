import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import { tryParseJson, type JsonObject } from '../../base/json.js';
import { readStart } from '../../base/read-start.js';
import type { ModelContext, ModelServer } from '../model-server.js';
import { MAX_REPLY_BYTES } from '../reply-text.js';

export interface ListedModel extends JsonObject {
  id: string;
}

const modelList = z.looseObject({ data: z.array(z.looseObject({ id: z.string() })) });

/** One slow server must not hold up the requests for another's models. */
const TIMEOUT_MS = 3000;

export async function fetchModels(server: ModelServer, context: ModelContext): Promise<ListedModel[]> {
  const { body } = await server.request({ method: 'GET', path: '/models' }, context);
  const text = await readStart(body, MAX_REPLY_BYTES).catch(() => '');
  // Trimming takes off a byte order mark.
  return modelList.safeParse(tryParseJson(text.trim())).data?.data ?? [];
}

/** What one server lists. While it is down it keeps its last list, so that its models' fallbacks apply. */
export class ModelList {
  readonly #server: ModelServer;
  #known: ListedModel[] = [];
  #askedAt = -Infinity;
  #asking: Promise<void> | undefined;

  constructor(server: ModelServer) {
    this.#server = server;
  }

  get known(): readonly ListedModel[] {
    return this.#known;
  }

  /** Asks again if the last answer is older than this. It never fails, and callers share one request. */
  refresh(maxAgeMs: number, { log, via }: ModelContext): Promise<void> {
    if (Date.now() - this.#askedAt < maxAgeMs) return Promise.resolve();
    return (this.#asking ??= fetchModels(this.#server, { log, via, signal: AbortSignal.timeout(TIMEOUT_MS) })
      .then((models) => void (this.#known = models))
      .catch((error: unknown) =>
        log.warn(`The models of ${this.#server.url} cannot be listed: ${messageOf(error)}`),
      )
      .finally(() => {
        this.#askedAt = Date.now();
        this.#asking = undefined;
      }));
  }
}

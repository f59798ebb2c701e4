import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { GatewayError } from '../base/errors.js';
import { tryParseJson } from '../base/json.js';
import type { Log } from '../base/log.js';
import { VERSION, VIA_HEADER } from '../base/package-info.js';
import { readStart } from '../base/read-start.js';
import { backoffMs } from '../base/wait.js';
import type { InferenceServerConfig } from '../config/schema.js';
import type { ModelRights } from './check-model.js';
import { adviseFor, ModelError, networkError, reportedError } from './model-errors.js';
import type { ModelRequest, ModelResponse } from './model-request.js';
import { detectOllama } from './ollama/detect-ollama.js';
import { OLLAMA_FORMAT } from './ollama/ollama-format.js';
import { Adaptation } from './providers/adaptation.js';
import { KnownTraits } from './providers/known-traits.js';
import type { RoundStream } from './read-round.js';
import { isSubstantial } from './round-assembler.js';
import type { Delta, Round, RoundRequest } from './round.js';
import { OPENAI_FORMAT } from './wire-format.js';

export interface ModelContext extends ModelRights {
  signal: AbortSignal;
  log: Log;
  /** The gateways that this request has passed through, this one last. */
  via: string;
  /** The caller's headers that the model server gets too. */
  relayedHeaders?: Record<string, string> | undefined;
}

const BACKOFF = { firstMs: 250, maxMs: 8000 };
/** A longer `Retry-After` is passed on to the caller instead of being waited out. */
const MAX_RETRY_AFTER_MS = 30_000;
const MAX_ERROR_BYTES = 1 << 20;
const EMPTY_ANSWER =
  'The model answered with nothing. Some servers do that when the prompt exceeds the context: raise its size there, or offer fewer tools.';

/** An OpenAI-compatible model server, which may also speak Ollama's own API. */
export class ModelServer {
  /** For people: without the query, which may hold a key. */
  readonly url: string;
  readonly config: InferenceServerConfig;
  readonly #base: { origin: string; path: string; query: string };
  readonly #headers: Record<string, string>;
  readonly #name: string | undefined;
  readonly #pool: Pool;
  readonly #traits: KnownTraits;
  #isOllama: boolean | undefined;

  readonly #explain = (error: unknown): GatewayError => {
    const { url, config } = this;
    const explained =
      error instanceof GatewayError ? error : networkError(error, { url, timeout: config.timeout });
    if (this.#name !== undefined) adviseFor(this.#name, explained);
    return explained;
  };

  /** `name` is its key in `inference_servers`. */
  constructor(config: InferenceServerConfig, name?: string) {
    this.#name = name;
    const { origin, pathname, search } = new URL(config.base_url);
    this.config = config;
    this.#traits = new KnownTraits(config);
    this.#isOllama = config.provider && config.provider === 'ollama';
    this.#base = { origin, path: pathname.replace(/\/+$/, ''), query: search.slice(1) };
    this.url = origin + this.#base.path;
    this.#headers = {
      'user-agent': `toolspan/${VERSION}`,
      ...(config.api_key ? { authorization: `Bearer ${config.api_key}` } : {}),
      ...Object.fromEntries(
        Object.entries(config.headers).map(([name, value]) => [name.toLowerCase(), value]),
      ),
    };
    const timeoutMs = Math.ceil(config.timeout * 1000);
    this.#pool = new Pool(origin, { headersTimeout: timeoutMs, bodyTimeout: timeoutMs });
  }

  /**
   * One round of a chat. With `isLive`, deltas are yielded as they arrive, and the first one rules
   * out a retry. Without it they come in one batch, once the answer is complete.
   */
  async *round(request: RoundRequest, context: ModelContext, isLive: boolean): RoundStream {
    const format = request.native && (await this.isOllama(context)) ? OLLAMA_FORMAT : OPENAI_FORMAT;
    const adaptation = new Adaptation(request, format, this.#traits);
    for (let retries = 0; ;) {
      const held: Delta[][] = [];
      let hasOutput = false;
      let body: ModelResponse['body'] | undefined;
      try {
        ({ body } = await this.#send(adaptation.post, context));
        const reader = format.read(body.on('error', ignore).iterator({ destroyOnReturn: false }));
        let step = await reader.next();
        for (; !step.done; step = await reader.next()) {
          hasOutput ||= isLive && step.value.length > 0;
          if (isLive) yield step.value;
          else held.push(step.value);
        }
        // `[DONE]` ends the round, but only the body's own end frees the socket for the next.
        body.resume();
        adaptation.succeeded(context.log);
        if (isEmpty(step.value)) context.log.warn(EMPTY_ANSWER, { model: request.fields.model });
        if (!isLive) yield held.flat();
        return step.value;
      } catch (error) {
        body?.destroy();
        if (!hasOutput && adaptation.cure(error)) continue;
        await this.#backOff(error, hasOutput ? Infinity : retries++, context);
      }
    }
  }

  /** Any request, for a caller that reads the body itself. An error status is thrown. */
  async request(request: ModelRequest, context: ModelContext): Promise<ModelResponse> {
    for (let retries = 0; ; retries++) {
      try {
        return await this.#send(request, context);
      } catch (error) {
        await this.#backOff(error, retries, context);
      }
    }
  }

  /** A request that must not be repeated. Its response is returned whatever the status. */
  async relay(request: ModelRequest, context: ModelContext): Promise<ModelResponse> {
    try {
      return await this.#send({ ...request, accepts: () => true }, context);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** As the config says, or else as the server does. It is asked until it gives a clear answer. */
  async isOllama(context: ModelContext): Promise<boolean> {
    if (this.#isOllama === undefined) {
      const answer = await detectOllama((request) => this.request(request, context)).catch(
        (error: unknown) => {
          throw this.#explain(error);
        },
      );
      this.#isOllama ??= answer;
    }
    return this.#isOllama ?? false;
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }

  async #send(
    { method, path, isBelowRoot, query, headers, body, accepts }: ModelRequest,
    { signal, via, relayedHeaders }: ModelContext,
  ): Promise<ModelResponse> {
    const fullPath = (isBelowRoot ? this.#base.path.replace(/\/v1$/, '') : this.#base.path) + path;
    const search = [this.#base.query, query].filter(Boolean).join('&');
    const response = await this.#pool.request({
      method,
      path: fullPath + (search && `?${search}`),
      headers: { ...headers, ...relayedHeaders, ...this.#headers, [VIA_HEADER]: via },
      body,
      signal,
    });
    if (accepts?.(response.statusCode) ?? response.statusCode < 300)
      return Object.assign(response, { explain: this.#explain });

    const text = await readStart(response.body, MAX_ERROR_BYTES);
    const retryHeaders = Object.entries(response.headers).filter(([name]) =>
      /^(retry-after|x-should-retry|x-ratelimit-)/.test(name),
    );
    throw reportedError(tryParseJson(text) ?? text, {
      status: response.statusCode,
      url: this.#base.origin + fullPath,
      headers: Object.fromEntries(retryHeaders.map(([name, value]) => [name, String(value)])),
    });
  }

  /** Waits before the next try, or throws when there must be none. */
  async #backOff(thrown: unknown, retries: number, { signal, log }: ModelContext): Promise<void> {
    signal.throwIfAborted();
    const error = this.#explain(thrown);
    const waitMs = retryAfterMs(error.headers) ?? backoffMs(retries, BACKOFF);
    const mayRetry =
      error instanceof ModelError && error.isTransient && error.headers['x-should-retry'] !== 'false';
    if (!mayRetry || retries >= this.config.max_retries || waitMs > MAX_RETRY_AFTER_MS) throw error;
    log.warn('Retrying the model server', { error: error.message, wait_ms: Math.round(waitMs) });
    await sleep(waitMs, undefined, { signal });
  }
}

function isEmpty({ calls, fields }: Round): boolean {
  return calls.length === 0 && !Object.values(fields).some(isSubstantial);
}

/** The iterator reports a body's errors; one that comes after the answer is of no interest. */
function ignore(): void {}

function retryAfterMs({
  'retry-after-ms': ms,
  'retry-after': after,
}: Partial<Record<string, string>>): number | undefined {
  const readings = [Number(ms), Number(after) * 1000, Date.parse(after ?? '') - Date.now()];
  const wait = readings.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, wait);
}

import { Pool } from 'undici';
import { Convoy } from '../base/convoy.js';
import { GatewayError } from '../base/errors.js';
import { tryParseJson } from '../base/json.js';
import type { Log } from '../base/log.js';
import { VERSION } from '../base/package-info.js';
import { VIA_HEADER } from '../base/via-header.js';
import { readStart } from '../base/read-start.js';
import type { Signal } from '../base/signal.js';
import { backoffMs, sleep } from '../base/wait.js';
import type { InferenceServerConfig } from '../config/schema.js';
import type { ModelRights } from './check-model.js';
import { adviseFor, ModelError, networkError, reportedError } from './model-errors.js';
import type { ModelRequest, ModelResponse } from './model-request.js';
import { detectOllama } from './ollama/detect-ollama.js';
import { OLLAMA_FORMAT } from './ollama/ollama-format.js';
import { Adaptation } from './providers/adaptation.js';
import { KnownTraits } from './providers/known-traits.js';
import { isSubstantial } from './round-assembler.js';
import type { Delta, DeltaSink, Round, RoundRequest } from './round.js';
import { sentOnce } from './sent-once.js';
import { Transfer } from './transfer.js';
import { OPENAI_FORMAT } from './wire-format.js';

export interface ModelContext extends ModelRights {
  signal: Signal;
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
  readonly #convoy = new Convoy();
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

  /** One round of a chat. Once the sink has had a delta, there is no retry. */
  async round(request: RoundRequest, context: ModelContext, sink?: DeltaSink): Promise<Round> {
    const format = request.native && (await this.isOllama(context)) ? OLLAMA_FORMAT : OPENAI_FORMAT;
    const adaptation = new Adaptation(request, format, this.#traits);
    const live = request.fields.stream === true ? sink : undefined;
    for (let retries = 0; ;) {
      const held: Delta[] = [];
      // The compiler does not see the sink set it.
      let hasOutput = false as boolean;
      let body: Transfer | undefined;
      try {
        ({ body } = await this.#send(live ? sentOnce(adaptation.post()) : adaptation.post(), context));
        const round = await format.read(body, (deltas) => {
          hasOutput ||= live !== undefined && deltas.length > 0;
          if (live) return live(deltas);
          for (const delta of deltas) held.push(delta);
        });
        // `[DONE]` ends the round, but only the body's own end frees the socket for the next.
        body.discard();
        adaptation.succeeded(context.log);
        if (isEmpty(round)) context.log.warn(EMPTY_ANSWER, { model: request.fields.model });
        if (!live) await sink?.(held);
        return round;
      } catch (error) {
        body?.cancel();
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
    const search = query && this.#base.query ? `${this.#base.query}&${query}` : query || this.#base.query;
    const sent = Object.assign({}, headers, relayedHeaders, this.#headers);
    sent[VIA_HEADER] = via;
    const transfer = new Transfer(signal, this.#convoy);
    this.#pool.dispatch(
      {
        method,
        path: fullPath + (search && `?${search}`),
        headers: sent,
        body,
      },
      transfer,
    );
    const { statusCode, headers: answered } = await transfer.head();
    if (accepts?.(statusCode) ?? statusCode < 300)
      return { statusCode, headers: answered, body: transfer, explain: this.#explain };

    const text = await readStart(transfer, MAX_ERROR_BYTES);
    const retryHeaders = Object.entries(answered).filter(([name]) =>
      /^(retry-after|x-should-retry|x-ratelimit-)/.test(name),
    );
    throw reportedError(tryParseJson(text) ?? text, {
      status: statusCode,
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
    await sleep(waitMs, signal);
  }
}

function isEmpty({ calls, fields }: Round): boolean {
  return calls.length === 0 && !Object.values(fields).some(isSubstantial);
}

function retryAfterMs({
  'retry-after-ms': ms,
  'retry-after': after,
}: Partial<Record<string, string>>): number | undefined {
  const readings = [Number(ms), Number(after) * 1000, Date.parse(after ?? '') - Date.now()];
  const wait = readings.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, wait);
}

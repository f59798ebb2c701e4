import { setTimeout as sleep } from 'node:timers/promises';
import {
  CLIENT_CAPABILITIES_META_KEY,
  isInputRequiredResult,
  isSpecType,
  LOG_LEVEL_META_KEY,
  SERVER_INFO_META_KEY,
  type Client,
  type RequestId,
  type RequestOptions,
  type SubscriptionFilter,
} from '@modelcontextprotocol/client';
import { z } from 'zod';
import { isJsonObject, type JsonObject } from '../base/json.js';
import { CallError } from '../tools/call-error.js';
import { NO_TIMEOUT } from '../tools/client-link.js';
import type { SourceRequest } from '../tools/source.js';
import type { Answerer } from './answerer.js';
import type { Dialect, Outgoing } from './dialect.js';
import { classifyFailure, describeFailure } from './failures.js';

export interface ModernOptions {
  answerer: Answerer;
  /** Called when changes can no longer be heard of. */
  onDeaf: (error: unknown) => void;
}

const MAX_ROUNDS = 25;
/** Before a server that asked nothing is tried again, and before an ended stream is reopened. */
const PAUSE_MS = 250;

const anyResult = z.looseObject({});

/** From 2026-07-28: no session. A question is a result, and its answer comes with the request repeated. */
export class ModernDialect implements Dialect {
  readonly #client: Client;
  readonly #options: ModernOptions;

  constructor(client: Client, options: ModernOptions) {
    this.#client = client;
    this.#options = options;
  }

  async request(outgoing: Outgoing, request: SourceRequest, tag: RequestId): Promise<JsonObject> {
    const { answerer } = this.#options;
    const { signal, onProgress: onprogress, client } = request;
    const options = {
      signal,
      onprogress,
      timeout: NO_TIMEOUT,
      relatedRequestId: tag,
      allowInputRequired: true,
    };
    const _meta = {
      [CLIENT_CAPABILITIES_META_KEY]: answerer.capabilities('modern', client),
      ...(client?.logLevel && { [LOG_LEVEL_META_KEY]: client.logLevel }),
    };
    const send = (retry: JsonObject): Promise<unknown> =>
      this.#send({ ...outgoing, params: { ...outgoing.params, _meta, ...retry } }, options);

    let result = await send({});
    for (let round = 1; isInputRequiredResult(result); round++) {
      const { inputRequests: questions = {}, requestState } = result;
      if (round > MAX_ROUNDS) throw new CallError('rejected', `it asked for input over ${MAX_ROUNDS} times`);
      if (!Object.values(questions).every(isQuestion)) {
        throw new CallError('rejected', 'it asked for input in a way that is not valid MCP');
      }
      if (Object.keys(questions).length === 0) await sleep(PAUSE_MS, undefined, { signal });
      const inputResponses = await answerer.answer(questions, { era: 'modern', causes: [request], signal });
      result = await send({ inputResponses, requestState }).catch((error: unknown) => {
        // Earlier rounds did reach the server, so the whole call is not safe to repeat.
        throw classifyFailure(error) === 'undelivered'
          ? new CallError('interrupted', describeFailure(error))
          : error;
      });
    }
    return withoutHopFields(anyResult.parse(result));
  }

  async followLists(onGap: () => void): Promise<void> {
    const { tools, prompts, resources } = this.#client.getServerCapabilities() ?? {};
    const filter = {
      ...(tools?.listChanged && { toolsListChanged: true }),
      ...(prompts?.listChanged && { promptsListChanged: true }),
      ...(resources?.listChanged && { resourcesListChanged: true }),
    };
    if (Object.keys(filter).length > 0) await this.#listen(filter, undefined, onGap);
  }

  watch(uri: string, until: AbortSignal, onGap: () => void): Promise<void> {
    return this.#listen({ resourceSubscriptions: [uri] }, until, onGap);
  }

  ping(timeout: number): Promise<unknown> {
    return this.#client.discover({ timeout });
  }

  #send({ method, params, tool }: Outgoing, options: RequestOptions): Promise<unknown> {
    if (!tool) return this.#client.request({ method, params }, anyResult, options);
    // This mirrors "x-mcp-header" arguments. Without the output schema, it leaves the result unjudged.
    const toolDefinition = { name: tool.name, inputSchema: tool.inputSchema };
    return this.#client.callTool({ ...params, name: tool.name }, { ...options, toolDefinition });
  }

  /** Settles once the server has agreed. A stream that ends is opened again. */
  async #listen(
    filter: SubscriptionFilter,
    until: AbortSignal | undefined,
    onGap: () => void,
  ): Promise<void> {
    const { honoredFilter, closed } = await this.#client.listen(filter, { signal: until });
    if (Object.keys(honoredFilter).length === 0) return;
    closed
      .then(async () => {
        await sleep(PAUSE_MS, undefined, { signal: until, ref: false });
        await this.#listen(filter, until, onGap);
        onGap();
      })
      .catch((error: unknown) => {
        if (!until?.aborted) this.#options.onDeaf(error);
      });
  }
}

function isQuestion(value: unknown): boolean {
  if (!isJsonObject(value)) return false;
  // In this era a URL elicitation has no id, which the SDK's schema for both eras insists on.
  const params = { elicitationId: '', ...(isJsonObject(value.params) && value.params) };
  const question = { ...value, params };
  return (
    isSpecType.ElicitRequest(question) ||
    isSpecType.CreateMessageRequest(question) ||
    isSpecType.ListRootsRequest(question)
  );
}

/** Who answered, and who may cache the answer, hold for the way to us and not for the way onward. */
function withoutHopFields({ _meta, ttlMs, cacheScope, ...result }: JsonObject): JsonObject {
  const { [SERVER_INFO_META_KEY]: serverInfo, ...meta } = isJsonObject(_meta) ? _meta : {};
  return Object.keys(meta).length > 0 ? { ...result, _meta: meta } : result;
}

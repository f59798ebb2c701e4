import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  ProtocolError,
  ProtocolErrorCode,
  type InputRequiredResult,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { RequestLink } from './request-link.js';
import { ResumableRequest } from './resumable-request.js';

export interface Leg<T> {
  context: ServerContext;
  identity: object;
  /** The caller's key and what it asks for. A later leg must have the same. */
  binding: unknown;
  run: (link: RequestLink) => Promise<T>;
}

interface Waiting {
  request: ResumableRequest;
  binding: unknown;
  expiry?: NodeJS.Timeout;
}

/** A client that returns late still learns how its request ended. */
const KEEP_RESULT_MS = 600_000;

/**
 * The requests that wait for a 2026-07-28 client to return with answers. A legacy server's call is
 * still running meanwhile, so the state stays here: the client holds only a random name for it,
 * which works once.
 */
export class RoundTrips {
  readonly #waiting = new Map<string, Waiting>();
  readonly #limit: number;
  readonly #prefix: string;

  /** Each state begins with `prefix`, which tells other replicas where it waits. */
  constructor(limit: number, prefix = '') {
    this.#prefix = prefix;
    this.#limit = limit;
  }

  async serve<T>({ context, identity, binding, run }: Leg<T>): Promise<T | InputRequiredResult> {
    const state = context.mcpReq.requestState<string>();
    const request =
      state === undefined ? new ResumableRequest(context, identity, run) : this.#resume(state, binding);
    const inputRequests = await request.runLeg(context);
    // The binding is the same, so the result is of this request's kind.
    if (!inputRequests) return request.result as Promise<T>;
    return { resultType: 'input_required', inputRequests, requestState: this.#park({ request, binding }) };
  }

  close(): void {
    for (const { request, expiry } of this.#waiting.values()) {
      clearTimeout(expiry);
      request.cancel();
    }
    this.#waiting.clear();
  }

  #park(waiting: Waiting): string {
    if (this.#waiting.size >= this.#limit) {
      waiting.request.cancel();
      throw new ProtocolError(
        ProtocolErrorCode.InternalError,
        `The request was cancelled: ${this.#limit} others are waiting for answers ("network.max_sessions").`,
      );
    }
    const state = this.#prefix + randomBytes(32).toString('base64url');
    this.#waiting.set(state, waiting);
    const expire = (): void => {
      if (!this.#waiting.has(state)) return;
      waiting.expiry = setTimeout(() => this.#waiting.delete(state), KEEP_RESULT_MS).unref();
    };
    waiting.request.result.then(expire, expire);
    return state;
  }

  /** Another key's state looks like one that does not exist. */
  #resume(state: string, binding: unknown): ResumableRequest {
    const waiting = this.#waiting.get(state);
    if (!waiting || !isDeepStrictEqual(waiting.binding, binding)) {
      throw new ProtocolError(
        ProtocolErrorCode.InvalidParams,
        'This "requestState" was used, has expired, or belongs to another request. Start again without it.',
        { reason: 'invalid_request_state' },
      );
    }
    this.#waiting.delete(state);
    clearTimeout(waiting.expiry);
    return waiting.request;
  }
}

import type { RequestId } from '@modelcontextprotocol/client';
import type { SourceRequest } from '../tools/source.js';

/** A server may work on after a cancellation, and still ask or log for the request that it was told to drop. */
const ABANDONED_MS = 10_000;

/** The requests running on one connection, to tell which of them caused a server's question or log message. */
export class RunningRequests {
  readonly #running = new Map<RequestId, SourceRequest>();
  /** Until when each client that abandoned a request is suspected. `undefined` is all other callers. */
  readonly #abandoned = new Map<object | undefined, number>();
  #lastTag = 0;

  add(request: SourceRequest): RequestId {
    this.#running.set(++this.#lastTag, request);
    return this.#lastTag;
  }

  remove(tag: RequestId): void {
    const request = this.#running.get(tag);
    this.#running.delete(tag);
    if (!request?.signal.aborted) return;
    this.#forgetOld();
    this.#abandoned.delete(request.client?.identity);
    this.#abandoned.set(request.client?.identity, performance.now() + ABANDONED_MS);
  }

  /**
   * The requests that may have caused a message, newest first: the one that the transport names,
   * or else all that are running, if they have one client. It never guesses among clients.
   */
  causes(tag: RequestId | undefined): SourceRequest[] {
    if (tag !== undefined) {
      const request = this.#running.get(tag);
      return request ? [request] : [];
    }
    this.#forgetOld();
    const requests = [...this.#running.values()].reverse();
    const suspects = new Set([...requests.map(({ client }) => client?.identity), ...this.#abandoned.keys()]);
    return suspects.size === 1 ? requests : [];
  }

  #forgetOld(): void {
    for (const [identity, until] of this.#abandoned) {
      if (until > performance.now()) return;
      this.#abandoned.delete(identity);
    }
  }
}

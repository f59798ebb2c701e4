import type { FetchLike, RequestId, Transport } from '@modelcontextprotocol/client';
import { compileGlob } from '../base/glob.js';
import { isJsonObject, tryParseJson } from '../base/json.js';
import type { McpServerConfig } from '../config/schema.js';
import type { SourceRequest } from '../tools/source.js';

/** These describe one hop, its body, its MCP session or this gateway. */
const NEVER =
  /^(host|connection|keep-alive|te|trailer|transfer-encoding|upgrade|expect|http2-settings|accept|accept-encoding|last-event-id|(proxy|content|mcp|x-toolspan)-.*)$/;
/** A `*` does not cover these. */
const ONLY_BY_NAME = new Set(['authorization', 'cookie']);
const CALLERS_METHODS = new Set(['tools/call', 'prompts/get', 'resources/read', 'completion/complete']);

export function allowsHeader({ allow, deny }: McpServerConfig['forward_headers']): (name: string) => boolean {
  const [allowed, denied] = [allow.map(compileGlob), deny.map(compileGlob)];
  return (name) =>
    !NEVER.test(name) &&
    !denied.some((matches) => matches(name)) &&
    (ONLY_BY_NAME.has(name) ? allow.includes(name) : allowed.some((matches) => matches(name)));
}

/** Puts a caller's allowed headers on that caller's requests over one shared connection, and on nothing else. */
export class HeaderForwarder {
  readonly #isAllowed: (name: string) => boolean;
  /** By JSON-RPC id, which is all that a transport's `send` and its `fetch` have in common. */
  readonly #sending = new Map<unknown, [string, string][]>();

  constructor(config: McpServerConfig['forward_headers']) {
    this.#isAllowed = allowsHeader(config);
  }

  /** `requestOf` finds a request by the `relatedRequestId` that it was sent with. */
  observe(transport: Transport, requestOf: (tag: RequestId) => SourceRequest | undefined): void {
    const send = transport.send.bind(transport);
    transport.send = async (message, options): Promise<void> => {
      const tag = options?.relatedRequestId;
      if (
        tag === undefined ||
        !('id' in message && 'method' in message) ||
        !CALLERS_METHODS.has(message.method)
      )
        return send(message, options);
      this.#sending.set(message.id, this.#pick(requestOf(tag)?.callerHeaders?.() ?? {}));
      try {
        await send(message, options);
      } finally {
        this.#sending.delete(message.id);
      }
    };
  }

  /** A caller cannot replace a header that the config or the protocol sets. */
  wrap(fetch: FetchLike): FetchLike {
    return (url, init) => {
      const message = this.#sending.size > 0 && typeof init?.body === 'string' && tryParseJson(init.body);
      const forwarded = isJsonObject(message) && 'method' in message && this.#sending.get(message.id);
      if (!forwarded) return fetch(url, init);
      const headers = new Headers(init?.headers);
      for (const [name, value] of forwarded) if (!headers.has(name)) headers.set(name, value);
      return fetch(url, { ...init, headers });
    };
  }

  #pick(headers: Record<string, string>): [string, string][] {
    const hopByHop = headers.connection?.toLowerCase().split(/\s*,\s*/) ?? [];
    return Object.entries(headers).filter(([name]) => this.#isAllowed(name) && !hopByHop.includes(name));
  }
}

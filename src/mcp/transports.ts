import { setMaxListeners } from 'node:events';
import { SSEClientTransport, type FetchLike, type Transport } from '@modelcontextprotocol/client';
import { fetch, type Dispatcher, type RequestInit } from 'undici';
import { VIA_HEADER } from '../base/via-header.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import { childEnvironment } from './child-environment.js';
import { ChildTransport } from './child-transport.js';
import type { HeaderForwarder } from './header-forwarder.js';
import { HttpTransport } from './http-transport.js';
import type { Authorizer } from './oauth/authorizer.js';

type TransportKind = 'stdio' | 'http' | 'sse';

export interface TransportOptions {
  config: McpServerConfig;
  env: Environment;
  /** This gateway's mark on its requests. */
  via: string;
  dispatcher: Dispatcher;
  authorizer?: Authorizer | undefined;
  forwarder?: HeaderForwarder | undefined;
  onStderr: (text: string) => void;
}

export interface Endpoint {
  kind: TransportKind;
  url?: string;
}

const USUAL_PATHS = { http: '/mcp', sse: '/sse' };

/**
 * The ways to reach a server, in the order to try them. Config dialects disagree on what an untyped
 * `url` means, and some give only an origin.
 */
export function endpointsOf({ type, url }: McpServerConfig): Endpoint[] {
  if (url === undefined || type === 'stdio') return [{ kind: 'stdio' }];
  const kinds = type ? [type] : (['http', 'sse'] as const);
  const { origin, pathname, search } = new URL(url);
  const usual =
    pathname === '/' ? kinds.map((kind) => ({ kind, url: origin + USUAL_PATHS[kind] + search })) : [];
  return [...usual, ...kinds.map((kind) => ({ kind, url }))];
}

export function createTransport({ kind, url = '' }: Endpoint, options: TransportOptions): Transport {
  const { config, env, via, dispatcher, authorizer, forwarder, onStderr } = options;
  const { command = '', args, cwd, bearer_token: token } = config;
  if (kind === 'stdio')
    return new ChildTransport({ command, args, cwd, env: childEnvironment(config, env), onStderr });

  const fetchThrough: FetchLike = (input, init) => {
    // A session's requests share one signal, and `fetch` takes its listeners off only at garbage collection.
    if (init?.signal) setMaxListeners(Infinity, init.signal);
    return fetch(input, { ...(init as RequestInit), dispatcher });
  };
  const authorized = authorizer?.wrap(fetchThrough, url) ?? fetchThrough;
  const headers = new Headers({ ...config.headers, [VIA_HEADER]: via });
  if (token) headers.set('authorization', `Bearer ${token}`);
  const remote = {
    fetch: forwarder?.wrap(authorized) ?? authorized,
    requestInit: { headers: Object.fromEntries(headers) },
  };
  return kind === 'http'
    ? new HttpTransport(new URL(url), remote)
    : new SSEClientTransport(new URL(url), remote);
}

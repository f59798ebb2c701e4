import { setMaxListeners } from 'node:events';
import { SSEClientTransport, type FetchLike, type Transport } from '@modelcontextprotocol/client';
import { fetch, type Dispatcher, type RequestInit } from 'undici';
import { VIA_HEADER } from '../base/package-info.js';
import type { McpServerConfig } from '../config/schema.js';
import type { Environment } from '../config/variables.js';
import { childEnvironment } from './child-environment.js';
import { ChildTransport } from './child-transport.js';
import { HttpTransport } from './http-transport.js';

export type TransportKind = 'stdio' | 'http' | 'sse';

export interface TransportOptions {
  config: McpServerConfig;
  env: Environment;
  /** This gateway's mark on its requests. */
  via: string;
  dispatcher: Dispatcher;
  onStderr: (text: string) => void;
}

/** The transports to try, in order. Config dialects disagree on what an untyped `url` means. */
export function transportKinds({ type, command }: McpServerConfig): TransportKind[] {
  if (type) return [type];
  return command ? ['stdio'] : ['http', 'sse'];
}

export function createTransport(kind: TransportKind, options: TransportOptions): Transport {
  const { config, env, via, dispatcher, onStderr } = options;
  const { command = '', url = '', args, cwd, headers } = config;
  if (kind === 'stdio')
    return new ChildTransport({ command, args, cwd, env: childEnvironment(config, env), onStderr });

  const fetchThrough: FetchLike = (input, init) => {
    // A session's requests share one signal, and `fetch` takes its listeners off only at garbage collection.
    if (init?.signal) setMaxListeners(Infinity, init.signal);
    return fetch(input, { ...(init as RequestInit), dispatcher });
  };
  const remote = { fetch: fetchThrough, requestInit: { headers: { ...headers, [VIA_HEADER]: via } } };
  return kind === 'http'
    ? new HttpTransport(new URL(url), remote)
    : new SSEClientTransport(new URL(url), remote);
}

import type { Readable, Writable } from 'node:stream';
import { serveStdio, StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import type { Log } from '../../base/log.js';
import { deferred } from '../../base/wait.js';
import type { Config } from '../../config/schema.js';
import type { Catalog } from '../../tools/catalog.js';
import { buildServer } from './build-server.js';

export interface StdioParts {
  config: Config;
  catalog: Catalog;
  log: Log;
  input: Readable;
  output: Writable;
}

/** Serves one client of either era. Settles when it has left. */
export function serveStdioDoor({ config, catalog, log, input, output }: StdioParts): Promise<void> {
  const left = deferred();
  const transport = new StdioServerTransport(input, output, {
    maxBufferSize: config.network.max_body_mb * 2 ** 20,
  });
  serveStdio(() => buildServer({ catalog, log, callerId: 'stdio' }), { transport });
  const { onclose } = transport;
  transport.onclose = (): void => {
    onclose?.();
    left.resolve();
  };
  return left.promise;
}

import type { Readable, Writable } from 'node:stream';
import { isSpecType, type Server, type Transport } from '@modelcontextprotocol/server';
import { serveStdio, StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import type { Log } from '../../base/log.js';
import type { Config } from '../../config/schema.js';
import type { CallContext, Catalog } from '../../tools/catalog.js';
import { STDIO_CALLER } from '../../tools/keyring.js';
import type { ResourceListener } from '../../tools/source.js';
import { buildServer } from './build-server.js';
import { RoundTrips } from './round-trips.js';
import { announceChange } from './sessions.js';
import { Watches } from './watches.js';

export interface StdioParts {
  config: Config;
  catalog: Catalog;
  log: Log;
  input: Readable;
  output: Writable;
}

/** Serves one client of either era. Settles when it has left. */
export async function serveStdioDoor({ config, catalog, log, input, output }: StdioParts): Promise<void> {
  const { max_body_mb: maxMegabytes, max_sessions: maxWaiting } = config.network;
  const transport = new StdioServerTransport(input, output, { maxBufferSize: maxMegabytes * 2 ** 20 });
  const roundTrips = new RoundTrips(maxWaiting);
  const caller = { log: log.with({ caller: STDIO_CALLER }), callerId: STDIO_CALLER };
  let server: Server | undefined;

  serveStdio(
    async ({ era }) => {
      const built = await buildServer({
        catalog,
        ...caller,
        roundTrips: era === 'modern' ? roundTrips : undefined,
      });
      server = built.server;
      return built;
    },
    { transport, onerror: (error) => log.warn(`MCP over stdio: ${error.message.slice(0, 500)}`) },
  );
  catalog.onChange((kind) => server && announceChange(server, kind));
  const listener: ResourceListener = (uri) =>
    void server?.sendResourceUpdated({ uri }).catch(() => undefined);
  watchListened(transport, () => new Watches(catalog, listener), {
    ...caller,
    signal: new AbortController().signal,
  });

  const { onclose } = transport;
  await new Promise<void>((resolve) => (transport.onclose = resolve));
  onclose?.();
  roundTrips.close();
}

/** Subscribes to the resources that a "subscriptions/listen" request names, before the SDK sees it. */
function watchListened(transport: Transport, createWatches: () => Watches, context: CallContext): void {
  const streams = new Map<unknown, Watches>();
  const deliver = transport.onmessage;
  const end = (id: unknown): void => {
    streams.get(id)?.close();
    streams.delete(id);
  };
  transport.onmessage = (message): void => {
    if (!('method' in message)) return deliver?.(message);
    if (!('id' in message) || message.method !== 'subscriptions/listen') {
      if (!('id' in message) && isSpecType.CancelledNotification(message)) end(message.params.requestId);
      return deliver?.(message);
    }
    const watches = createWatches();
    end(message.id);
    streams.set(message.id, watches);
    void watches.addListened(message, context).then(() => streams.has(message.id) && deliver?.(message));
  };
}

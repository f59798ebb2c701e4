import type { IRouter } from 'express';
import type { Catalog } from '../../tools/catalog.js';
import type { Drain } from '../guards/drain.js';
import type { Keys } from '../guards/keys.js';
import { sendJson } from '../respond.js';

/** These need no key. Without one they say nothing about the servers. */
export function addProbes(
  app: IRouter,
  { catalog, keys, drain }: { catalog: Catalog; keys: Keys; drain: Drain },
): void {
  app.get('/health', (req, res) => {
    const details =
      keys.identify(req) === undefined
        ? {}
        : { tools: catalog.snapshot.entries.length, servers: catalog.statuses() };
    // MCP-Bridge's clients read `unhealthy_events`. A server that is down is not one, there or here.
    sendJson(res, 200, { status: 'ok', unhealthy_events: [], ...details });
  });

  app.get('/ready', (_req, res) => {
    const status = drain.hasBegun ? 'draining' : catalog.isReady ? 'ready' : 'starting';
    sendJson(res, status === 'ready' ? 200 : 503, { status });
  });
}

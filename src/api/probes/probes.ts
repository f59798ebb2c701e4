import type { IRouter } from 'express';
import type { JsonObject } from '../../base/json.js';
import type { Catalog } from '../../tools/catalog.js';
import { ANYONE, type Grant } from '../../tools/keyring.js';
import type { Drain } from '../guards/drain.js';
import type { Keys } from '../guards/keys.js';
import { sendJson } from '../respond.js';

/** These need no key. Without one they say nothing about the servers. */
export function addProbes(
  app: IRouter,
  { catalog, keys, drain }: { catalog: Catalog; keys: Keys; drain: Drain },
): void {
  app.get('/health', (req, res) => {
    const grant = keys.identify(req);
    const details = grant && detailsFor(grant, catalog);
    // MCP-Bridge's clients read `unhealthy_events`. A server that is down is not one, there or here.
    sendJson(res, 200, { status: 'ok', unhealthy_events: [], ...details });
  });

  app.get('/ready', (_req, res) => {
    const status = drain.hasBegun ? 'draining' : catalog.isReady ? 'ready' : 'starting';
    sendJson(res, status === 'ready' ? 200 : 503, { status });
  });
}

/** Why a server is down, and what it wrote to stderr, is for those who run the gateway. */
function detailsFor(grant: Grant, catalog: Catalog): JsonObject {
  const seen = catalog.seenNowBy(grant);
  const servers = Object.entries(seen.statuses()).map(([name, { error, stderr, ...status }]) => [
    name,
    grant.isAdmin || grant === ANYONE ? { ...status, error, stderr } : status,
  ]);
  return { tools: seen.entries.length, servers: Object.fromEntries(servers) };
}

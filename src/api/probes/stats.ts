import type { IRouter, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import { VERSION } from '../../base/package-info.js';
import type { Metrics } from '../../telemetry/metrics.js';
import { summarise } from '../../telemetry/summarise.js';
import type { DoorParts } from '../door.js';
import { exchangeOf } from '../exchange.js';
import { sendJson } from '../respond.js';

/** Both name every tool and model, which a limited key must not learn. A scraper need not be an admin. */
const seesEverything: RequestHandler = (_req, res, next): void => {
  const { grant } = exchangeOf(res);
  if (grant && (grant.isAdmin || (!grant.tools && !grant.mayUseModel))) return next();
  throw new GatewayError('This route needs a key without "tools" and "models" limits.', {
    status: 403,
    code: 'key_too_limited',
  });
};

export function addStats(
  app: IRouter,
  { config, catalog, store, metrics }: DoorParts & { metrics: Metrics },
): void {
  const startedAt = Date.now();

  app.get('/metrics', seesEverything, async (_req, res) => {
    res.setHeader('content-type', metrics.registry.contentType).end(await metrics.registry.metrics());
  });

  app.get('/stats', seesEverything, async (_req, res) => {
    const servers = Object.entries(catalog.snapshot.statuses()).map(
      ([name, { state, tools }]) => [name, { state, tools }] as const,
    );
    sendJson(res, 200, {
      version: VERSION,
      uptime_seconds: Math.round((Date.now() - startedAt) / 1000),
      ...(await summarise(metrics)),
      servers: Object.fromEntries(servers),
      registry: config.registry.enabled ? await store.gadgets.counts().catch(() => null) : undefined,
    });
  });
}

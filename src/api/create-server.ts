import type { Server } from 'node:http';
import express from 'express';
import type { Log } from '../base/log.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { Observer } from '../telemetry/observer.js';
import type { RecentRequests } from '../telemetry/recent-requests.js';
import { addAdminDoor } from './admin/admin-door.js';
import { addConsoleDoor } from './console/console-door.js';
import { addConsolePage } from './console/console-page.js';
import { addConversationsDoor } from './conversations/conversations-door.js';
import type { DoorParts } from './door.js';
import { beginExchange } from './exchange.js';
import { adminOnly } from './guards/admin.js';
import { checkHost } from './guards/check-host.js';
import { checkOrigin } from './guards/check-origin.js';
import type { Drain } from './guards/drain.js';
import type { Keys } from './guards/keys.js';
import { limitRate } from './guards/limit-rate.js';
import { refuseLoops } from './guards/refuse-loops.js';
import { joinConvoy } from './join-convoy.js';
import { addMcpRestDoor } from './mcp-rest/mcp-rest-door.js';
import type { Forwarder } from './mcp/forwarder.js';
import { addMcpDoor } from './mcp/mcp-door.js';
import { addOllamaDoor, addOllamaErrors } from './ollama/ollama-door.js';
import { addOpenAiDoor } from './openai/openai-door.js';
import { addDocsPage } from './openapi/docs-page.js';
import { addOpenApiDoor } from './openapi/openapi-door.js';
import { ServerPaths } from './openapi/per-server/server-paths.js';
import { ServerRoutes } from './openapi/per-server/server-routes.js';
import { warnOfHidden } from './openapi/per-server/warn-of-hidden.js';
import { addPluginManifest } from './openapi/plugin-manifest.js';
import { ownRoutesOf } from './own-routes.js';
import { addGreeting } from './probes/greeting.js';
import { addProbes } from './probes/probes.js';
import { addStats } from './probes/stats.js';
import { addVersion } from './probes/version.js';
import { BodyReader } from './read-body.js';
import { addRegistryDoor } from './registry/registry-door.js';
import { notFound, renderError } from './respond.js';
import { serveApp } from './serve-app.js';
import { stripRootPath } from './strip-root-path.js';

export interface ServerParts extends Omit<DoorParts, 'body'> {
  keys: Keys;
  metrics: Metrics;
  recent: RecentRequests;
  observers: readonly Observer[];
  drain: Drain;
  forwarder: Forwarder | undefined;
  log: Log;
  via: string;
}

export interface ApiServer {
  http: Server;
  /** Ends the MCP sessions and every connection. */
  close: () => Promise<void>;
}

/** The guards and the doors, in the order in which a request meets them. */
export function createServer(parts: ServerParts): ApiServer {
  const { config, keys, drain } = parts;
  const doorParts: DoorParts = { ...parts, body: new BodyReader(config.network.max_body_mb) };
  const app = express().disable('x-powered-by');
  const isOwn = ownRoutesOf(app);
  const paths = new ServerPaths(config, isOwn);
  const servers = new ServerRoutes(doorParts, paths);
  const askForKey = keys.guard((req) => paths.looksLikeOne(req));

  app.use(joinConvoy());
  if (config.network.root_path) app.use(stripRootPath(config.network.root_path, isOwn));
  app.use(beginExchange(parts), refuseLoops(parts.via));
  if (!keys.areRequired) app.use(checkHost(config.security.allowed_hosts));
  app.use(checkOrigin(config.security.CORS));

  addProbes(app, parts);
  if (config.security.auth.strict) app.use(askForKey);
  addConsolePage(app);
  addGreeting(app, config);
  addPluginManifest(app, parts);
  addDocsPage(app, { ...parts, paths });

  // Every route below this line needs a key, so a new one cannot forget to ask.
  app.use(askForKey, limitRate(parts.store.rateWindows), drain.guard());
  app.use('/admin', adminOnly);
  // Routes are tried in order, so the busy doors come first.
  addOpenAiDoor(app, doorParts);
  const mcp = addMcpDoor(app, doorParts, parts.forwarder);
  addOpenApiDoor(app, doorParts, servers);
  addAdminDoor(app, { ...doorParts, log: parts.log });
  addConversationsDoor(app, doorParts);
  addVersion(app, config);
  addStats(app, { ...doorParts, metrics: parts.metrics });
  addConsoleDoor(app, { ...doorParts, recent: parts.recent });
  addMcpRestDoor(app, doorParts);
  addRegistryDoor(app, doorParts);
  addOllamaDoor(app, doorParts);
  // After our own routes, which win over a server's name.
  app.use(servers.handler());
  addOllamaErrors(app, doorParts);
  app.use(notFound, renderError(parts.redact));
  warnOfHidden({ ...parts, paths });

  const { http, endConnections } = serveApp(app, { hasTls: config.network.tls !== undefined });
  return {
    http,
    close: async (): Promise<void> => {
      const closed = new Promise((resolve) => http.close(resolve));
      await mcp.close();
      endConnections();
      await closed;
    },
  };
}

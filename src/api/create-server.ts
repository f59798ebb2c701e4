import { createServer as createHttpServer, IncomingMessage, ServerResponse, type Server } from 'node:http';
import express, { type Express } from 'express';
import type { Log } from '../base/log.js';
import { addConversationsDoor } from './conversations/conversations-door.js';
import type { DoorParts } from './door.js';
import { beginExchange } from './exchange.js';
import { checkHost } from './guards/check-host.js';
import { checkOrigin } from './guards/check-origin.js';
import type { Drain } from './guards/drain.js';
import type { Keys } from './guards/keys.js';
import { refuseLoops } from './guards/refuse-loops.js';
import { addMcpDoor } from './mcp/mcp-door.js';
import { addOllamaDoor } from './ollama/ollama-door.js';
import { addOpenAiDoor } from './openai/openai-door.js';
import { addDocsPage } from './openapi/docs-page.js';
import { addOpenApiDoor } from './openapi/openapi-door.js';
import { addGreeting, addVersion } from './probes/about.js';
import { addProbes } from './probes/probes.js';
import { BodyReader } from './read-body.js';
import { addRegistryDoor } from './registry/registry-door.js';
import { notFound, renderError } from './respond.js';

export interface ServerParts extends Omit<DoorParts, 'body'> {
  keys: Keys;
  drain: Drain;
  log: Log;
  via: string;
}

export interface ApiServer {
  http: Server;
  /** Ends the MCP sessions and every connection. */
  close: () => Promise<void>;
}

/** Longer than the idle limit of common proxies and clients, so that they are the ones to close. */
const IDLE_CONNECTION_MS = 75_000;

/** The guards and the doors, in the order in which a request meets them. */
export function createServer(parts: ServerParts): ApiServer {
  const { config, keys, drain } = parts;
  const doorParts: DoorParts = { ...parts, body: new BodyReader(config.network.max_body_mb) };
  const app = express().disable('x-powered-by');

  app.use(beginExchange(parts), refuseLoops(parts.via));
  if (!keys.areRequired) app.use(checkHost(config.security.allowed_hosts));
  app.use(checkOrigin(config.security.CORS));

  addProbes(app, parts);
  addGreeting(app);
  addDocsPage(app);

  // Every route below this line needs a key, so a new one cannot forget to ask.
  app.use(keys.guard(), drain.guard());
  addOpenAiDoor(app, doorParts);
  addOllamaDoor(app, doorParts);
  addConversationsDoor(app, doorParts);
  addVersion(app, config);
  addOpenApiDoor(app, doorParts);
  addRegistryDoor(app, doorParts);
  const mcp = addMcpDoor(app, doorParts);
  app.use(notFound, renderError(parts.redact));

  const http = serve(app);
  return {
    http,
    close: async (): Promise<void> => {
      const closed = new Promise((resolve) => http.close(resolve));
      await mcp.close();
      http.closeAllConnections();
      await closed;
    },
  };
}

/**
 * Express sets the prototype of every request and response, which is most of its cost.
 * When they are born with those prototypes, that changes nothing and costs nothing.
 */
function serve(app: Express): Server {
  class AppRequest extends IncomingMessage {}
  class AppResponse<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {}
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request) as Express['request'];
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response) as Express['response'];
  return createHttpServer(
    { IncomingMessage: AppRequest, ServerResponse: AppResponse, keepAliveTimeout: IDLE_CONNECTION_MS },
    app,
  );
}

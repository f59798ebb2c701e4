import type { IRouter } from 'express';
import type { DoorParts } from '../door.js';
import type { Forwarder } from './forwarder.js';
import { addHttpRoutes } from './http-routes.js';
import { addSseRoutes } from './sse-routes.js';

/** The whole catalog as an MCP server. */
export function addMcpDoor(
  app: IRouter,
  parts: DoorParts,
  forwarder: Forwarder | undefined,
): { close: () => Promise<unknown> } {
  const transports = [addSseRoutes(app, parts, forwarder), addHttpRoutes(app, parts, forwarder)];
  parts.catalog.onChange((kind) => {
    for (const clients of transports) clients.announce(kind);
  });
  return { close: () => Promise.all(transports.map((clients) => clients.close())) };
}

import type { IRouter, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { DoorParts } from '../door.js';
import type { Forwarder } from './forwarder.js';
import { HTTP_PATH, MESSAGE_PATH, STREAM_PATHS } from './paths.js';
import type { McpClients } from './sessions.js';

/** The whole catalog as an MCP server. */
export function addMcpDoor(
  app: IRouter,
  parts: DoorParts,
  forwarder: Forwarder | undefined,
): { close: () => Promise<unknown> } {
  const loaded: McpClients[] = [];

  /** A transport is loaded for its first client: the SDK would add to every start, and to idle memory. */
  function onDemand<T extends McpClients>(load: () => Promise<T>): () => Promise<T> {
    let loading: Promise<T> | undefined;
    return () =>
      (loading ??= load().then((transport) => {
        loaded.push(transport);
        return transport;
      }));
  }
  const sse = onDemand(async () => (await import('./serve-sse.js')).serveSse(parts, forwarder));
  const http = onDemand(async () => (await import('./serve-http.js')).serveHttp(parts, forwarder));

  const takeMessage: RequestHandler = async (req, res) => (await sse()).takeMessage(req, res);
  const takeRequest: RequestHandler = async (req, res) => (await http()).takeRequest(req, res);
  app.get(STREAM_PATHS, async (req, res) => (await sse()).openStream(req, res));
  // Clients that try Streamable HTTP first take this status as their cue to fall back.
  app.post(STREAM_PATHS, () => {
    throw new GatewayError('This is the SSE endpoint: open it with GET. For Streamable HTTP, use /mcp.', {
      status: 405,
      code: 'method_not_allowed',
      headers: { allow: 'GET' },
    });
  });
  app.post(MESSAGE_PATH, takeMessage);
  app.all(HTTP_PATH, takeRequest);
  forwarder?.accept(MESSAGE_PATH, takeMessage);
  forwarder?.accept(HTTP_PATH, takeRequest);

  parts.catalog.onChange((kind) => {
    for (const clients of loaded) clients.announce(kind);
  });
  return { close: () => Promise.all(loaded.map((clients) => clients.close())) };
}

import { createServer as createHttpServer, IncomingMessage, ServerResponse, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import type { Duplex } from 'node:stream';
import type { Express } from 'express';

/** Longer than the idle limit of common proxies and clients, so that they are the ones to close. */
const IDLE_CONNECTION_MS = 75_000;
/** Node 22's default. With Node 20's, one read from the model server can stall a stream. */
const MAX_UNSENT_BYTES = 64 * 1024;

export interface ServedApp {
  /** With TLS it has no certificate yet: `listen` gives it one. */
  http: Server;
  endConnections: () => void;
}

export function serveApp(app: Express, { hasTls }: { hasTls: boolean }): ServedApp {
  // Express sets the prototype of every request and response, which is most of its cost.
  // When they are born with those prototypes, that changes nothing and costs nothing.
  class AppRequest extends IncomingMessage {}
  class AppResponse<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {}
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request) as Express['request'];
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response) as Express['response'];
  const options = {
    IncomingMessage: AppRequest,
    ServerResponse: AppResponse,
    keepAliveTimeout: IDLE_CONNECTION_MS,
    highWaterMark: MAX_UNSENT_BYTES,
  };
  const http: Server = hasTls ? createHttpsServer(options, app) : createHttpServer(options, app);

  // `closeAllConnections` misses those that are still in their TLS handshake.
  const sockets = new Set<Duplex>();
  http.on('connection', (socket: Duplex) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  return {
    http,
    endConnections: (): void => {
      http.closeAllConnections();
      for (const socket of sockets) socket.destroy();
    },
  };
}

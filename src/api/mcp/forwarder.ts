import { request, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import type { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import express, { type Express, type Request, type RequestHandler, type Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { Log } from '../../base/log.js';
import type { Replicas } from '../../store/replicas/replicas.js';
import type { DoorParts } from '../door.js';
import { beginExchange, exchangeOf, headerOf } from '../exchange.js';
import type { Drain } from '../guards/drain.js';
import { renderError } from '../respond.js';
import { serveApp } from '../serve-app.js';

export interface ForwarderParts extends Pick<DoorParts, 'redact' | 'servers'> {
  replicas: Replicas;
  drain: Drain;
  log: Log;
  via: string;
}

export interface Errand {
  /** A session id or request state. It begins with its holder's id. */
  name: string;
  /** As given to `accept`, with any query. Never the caller's own URL, which may hold its key. */
  path: string;
  message: unknown;
}

/** Only what MCP reads. Any other header might hold the caller's key. */
const MCP_HEADER = /^(accept|content-type|last-event-id|mcp-.*)$/;
const CALLER_HEADER = 'x-toolspan-caller';
const OF_THE_TUNNEL = new Set(['connection', 'keep-alive', 'transfer-encoding']);

/**
 * Proxies an MCP request to the replica that holds its session. The replica that the client reached
 * has checked the key and counted the request. The holder takes its word for who is calling, on an
 * app that has no port and that only tunnels lead to.
 */
export class Forwarder {
  readonly #replicas: Replicas;
  readonly #servers: DoorParts['servers'];
  readonly #routes = express.Router();
  readonly #app: Express = express().disable('x-powered-by');

  constructor({ replicas, servers, drain, log, via, redact }: ForwarderParts) {
    this.#servers = servers;
    this.#replicas = replicas;
    const begin = beginExchange({ log: log.with({ forwarded: true }), via, observers: [] });
    this.#app.use(begin, takeCaller, drain.guard(), this.#routes, renderError(redact));
    const { http } = serveApp(this.#app, { hasTls: false });
    replicas.on('tunnel', (tunnel) => http.emit('connection', tunnel));
  }

  /** Serves what other replicas forward to this path. */
  accept(path: string, handler: RequestHandler): void {
    this.#routes.all(path, handler);
  }

  /** False if no other replica that runs holds it, so that it is this one's to answer. */
  async forward(req: Request, res: Response, errand: Errand): Promise<boolean> {
    const tunnel = await this.#replicas.reachHolder(errand.name);
    if (!tunnel) return false;
    try {
      const wanted = Object.entries(exchangeOf(res).callerHeaders()).filter(([name]) =>
        this.#servers.wantHeader(name),
      );
      const answer = await send(tunnel, { req, res, wanted, ...errand });
      const headers = Object.entries(answer.headers).filter(([name]) => !OF_THE_TUNNEL.has(name));
      res.writeHead(answer.statusCode ?? 502, Object.fromEntries(headers)).flushHeaders();
      // A failure cuts the response, which is what the client would see of its holder's death.
      await pipeline(answer, res).catch(() => undefined);
      return true;
    } finally {
      tunnel.destroy();
    }
  }
}

const takeCaller: RequestHandler = (req, res, next): void => {
  exchangeOf(res).callerId = headerOf(req, CALLER_HEADER) ?? '';
  next();
};

function send(
  tunnel: Duplex,
  { req, res, wanted, path, message }: Errand & { req: Request; res: Response; wanted: [string, string][] },
): Promise<IncomingMessage> {
  const { callerId, signal } = exchangeOf(res);
  const headers: OutgoingHttpHeaders = {
    ...Object.fromEntries(wanted),
    ...Object.fromEntries(Object.entries(req.headers).filter(([name]) => MCP_HEADER.test(name))),
    'x-request-id': res.getHeader('x-request-id'),
    [CALLER_HEADER]: callerId,
  };
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const sent = request({ method: req.method, path, headers, createConnection: () => tunnel }, resolve);
    signal.addEventListener('abort', () => sent.destroy(signal.reason as Error));
    sent
      .on('error', (cause) => reject(lost(cause)))
      .end(message === undefined ? undefined : Buffer.from(JSON.stringify(message)));
  });
}

function lost(cause: Error): GatewayError {
  return new GatewayError(
    'The replica that holds this session or request was lost before it answered. The request may have run.',
    { status: 502, code: 'replica_lost', cause },
  );
}

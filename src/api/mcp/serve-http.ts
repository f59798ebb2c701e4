import { randomUUID } from 'node:crypto';
import { NodeStreamableHTTPServerTransport, toNodeHandler, toWebRequest } from '@modelcontextprotocol/node';
import {
  createMcpHandler,
  isInitializeRequest,
  isLegacyRequest,
  isSpecType,
} from '@modelcontextprotocol/server';
import type { Request, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import { isJsonObject, type JsonObject } from '../../base/json.js';
import type { DoorParts } from '../door.js';
import { exchangeOf, headerOf, type Exchange } from '../exchange.js';
import { authInfoFor, exchangeIn } from './auth-info.js';
import { buildServer } from './build-server.js';
import type { Forwarder } from './forwarder.js';
import { HTTP_PATH } from './paths.js';
import { RoundTrips } from './round-trips.js';
import { Sessions, type McpClients, type Session } from './sessions.js';
import { Watches } from './watches.js';

export interface HttpClients extends McpClients {
  takeRequest(req: Request, res: Response): Promise<void>;
}

interface HttpSession extends Session {
  transport: NodeStreamableHTTPServerTransport;
  openRequests: number;
  /** The ids of running requests that have a response to themselves; those of a batch share one. */
  awaiting: Set<unknown>;
  idleTimer?: NodeJS.Timeout;
}

/** Streamable HTTP: with sessions up to protocol 2025-11-25, and without them from 2026-07-28. */
export function serveHttp(
  { config, catalog, body, replicas }: DoorParts,
  forwarder: Forwarder | undefined,
): HttpClients {
  const {
    max_sessions: maxSessions,
    session_timeout: idleSeconds,
    keep_alive: keepAliveSeconds,
  } = config.network;
  const keepAliveMs = keepAliveSeconds * 1000;
  const sessions = new Sessions<HttpSession>(maxSessions);
  const roundTrips = new RoundTrips(maxSessions, replicas?.id);
  const sessionless = createMcpHandler(
    ({ authInfo }) => buildServer({ catalog, roundTrips, ...exchangeIn(authInfo) }),
    {
      legacy: 'reject',
      keepAliveMs,
      maxSubscriptions: maxSessions,
    },
  );
  const serveSessionless = toNodeHandler(sessionless);

  // One listener for all streams, so that a change is published once.
  const publish = (uri: string): void => sessionless.notify.resourceUpdated(uri);

  async function watchDuring(res: Response, listenRequest: JsonObject): Promise<void> {
    const watches = new Watches(catalog, publish);
    if (res.destroyed) watches.close();
    res.once('close', () => watches.close());
    await watches.addListened(listenRequest, exchangeOf(res));
  }

  async function openSession({ callerId, log }: Exchange): Promise<HttpSession> {
    const id = `${replicas?.id ?? ''}${randomUUID()}`;
    const transport = new NodeStreamableHTTPServerTransport({
      sessionIdGenerator: (): string => id,
      keepAliveMs,
    });
    const { server } = await buildServer({ catalog, log, callerId });
    const session: HttpSession = { callerId, server, transport, openRequests: 0, awaiting: new Set() };
    sessions.add(id, session, () => clearTimeout(session.idleTimer));
    await server.connect(transport);
    return session;
  }

  async function takeRequest(req: Request, res: Response): Promise<void> {
    const exchange = exchangeOf(res);
    const message = req.method === 'POST' ? ((await body.json(req)) ?? null) : undefined;
    const id = headerOf(req, 'mcp-session-id');
    const name = id ?? requestStateIn(message);
    if (name && forwarder && (await forwarder.forward(req, res, { name, path: HTTP_PATH, message }))) return;

    if (
      id === undefined &&
      req.method === 'POST' &&
      !(await isLegacyRequest(await toWebRequest(req, message), message))
    ) {
      if (isJsonObject(message) && message.method === 'subscriptions/listen') await watchDuring(res, message);
      await serveSessionless(Object.assign(req, { auth: authInfoFor(res) }), res, message);
      return;
    }
    if (id === undefined && !isInitializeRequest(message)) throw noSession(req.method);
    const session = id === undefined ? await openSession(exchange) : sessions.get(id, exchange.callerId);
    keepOpenDuring(res, session, idleSeconds);
    noteAwaiting(res, session, message);
    await session.transport.handleRequest(Object.assign(req, { auth: authInfoFor(res) }), res, message);
    if (res.statusCode === 202) endIfCancelled(session, message);
  }

  return {
    takeRequest,
    announce(kind): void {
      sessions.announce(kind);
      sessionless.notify[`${kind}Changed`]();
    },
    async close(): Promise<void> {
      roundTrips.close();
      await Promise.all([sessions.close(), sessionless.close()]);
    },
  };
}

function requestStateIn(message: unknown): string | undefined {
  const state = isJsonObject(message) && isJsonObject(message.params) && message.params.requestState;
  return typeof state === 'string' ? state : undefined;
}

/** Many clients leave without ending their session, so it ends after a time with no request open. */
function keepOpenDuring(res: Response, session: HttpSession, idleSeconds: number): void {
  const { server, transport } = session;
  session.openRequests++;
  clearTimeout(session.idleTimer);
  const leave = (): void => {
    if (--session.openRequests > 0 || !server.transport) return;
    // No id means that the handshake was refused.
    const waitMs = transport.sessionId === undefined ? 0 : idleSeconds * 1000;
    session.idleTimer = setTimeout(() => void server.close(), waitMs);
  };
  if (res.destroyed) leave();
  else res.once('close', leave);
}

function noteAwaiting(res: Response, { awaiting }: HttpSession, message: unknown): void {
  if (!isJsonObject(message) || !('method' in message && 'id' in message) || res.destroyed) return;
  const { id } = message;
  awaiting.add(id);
  res.once('close', () => awaiting.delete(id));
}

/** A cancelled call is never answered. Its response would stay open, and hold up expiry and shutdown. */
function endIfCancelled({ awaiting, transport }: HttpSession, message: unknown): void {
  if (!isSpecType.CancelledNotification(message)) return;
  const id = message.params.requestId;
  if (id !== undefined && awaiting.has(id)) transport.closeSSEStream(id);
}

function noSession(method: string): GatewayError {
  return new GatewayError(
    'This is the Streamable HTTP endpoint: POST "initialize" first, then send its "Mcp-Session-Id" header. For SSE, use /mcp-server/sse.',
    method === 'POST'
      ? { status: 400, code: 'no_session' }
      : { status: 405, code: 'no_session', headers: { allow: 'POST' } },
  );
}

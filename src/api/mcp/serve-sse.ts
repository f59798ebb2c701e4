import { randomBytes } from 'node:crypto';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import type { AuthInfo } from '@modelcontextprotocol/server';
import type { Request, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { DoorParts } from '../door.js';
import { keepAlive } from '../event-stream.js';
import { exchangeOf } from '../exchange.js';
import { keyInQuery } from '../guards/keys.js';
import { authInfoFor } from './auth-info.js';
import { buildServer } from './build-server.js';
import type { Forwarder } from './forwarder.js';
import { MESSAGE_PATH } from './paths.js';
import { Sessions, type McpClients, type Session } from './sessions.js';

interface SseSession extends Session {
  transport: SSEServerTransport;
  stream: Response;
  authInfo: AuthInfo;
}

export interface SseClients extends McpClients {
  openStream(req: Request, res: Response): Promise<void>;
  takeMessage(req: Request, res: Response): Promise<void>;
}

/** As MCP-Bridge's session ids have. */
const ID_DIGITS = 32;
const MAX_UNREAD_MB = 128;

/** MCP's HTTP+SSE transport: a stream for our messages, and a POST for each of the client's. */
export function serveSse(
  { config, catalog, body, replicas }: DoorParts,
  forwarder: Forwarder | undefined,
): SseClients {
  const sessions = new Sessions<SseSession>(config.network.max_sessions);

  async function openStream(req: Request, res: Response): Promise<void> {
    const { callerId, log, callerHeaders } = exchangeOf(res);
    // A client that cannot send headers posts to exactly the URL that it is given.
    const key = keyInQuery(req);
    const transport = new SSEServerTransport(MESSAGE_PATH, res);
    const id = `${replicas?.id ?? ''}${randomBytes(16).toString('hex')}`.slice(0, ID_DIGITS);
    const { server } = await buildServer({ catalog, log, callerId, callerHeaders });
    sessions.add(id, { callerId, server, transport, stream: res, authInfo: authInfoFor(res) });
    const query = `session_id=${id}${key ? `&key=${encodeURIComponent(key)}` : ''}`;
    announceEndpoint(res, `${config.network.root_path}${MESSAGE_PATH}?${query}`);
    res.setHeader('x-accel-buffering', 'no');
    await server.connect(transport);
    keepAlive(res, config.network.keep_alive);
    if (req.method === 'HEAD' || res.destroyed) await server.close();
  }

  async function takeMessage(req: Request, res: Response): Promise<void> {
    const message = await body.json(req);
    const name = req.query.session_id;
    if (forwarder && typeof name === 'string') {
      const path = `${MESSAGE_PATH}?${new URLSearchParams({ session_id: name }).toString()}`;
      if (await forwarder.forward(req, res, { name, path, message })) return;
    }
    const { transport, stream, authInfo } = sessions.get(name, exchangeOf(res).callerId);
    if (stream.writableLength > MAX_UNREAD_MB * 2 ** 20) {
      throw new GatewayError(
        `This session's stream has over ${MAX_UNREAD_MB} MB unread. Read it before sending more.`,
        { status: 429, code: 'stream_unread' },
      );
    }
    await transport.handleMessage(message, { authInfo }).catch(() => {
      throw new GatewayError('The request body is not a JSON-RPC 2.0 message.', {
        status: 400,
        code: 'invalid_request',
      });
    });
    res.status(202).end('Accepted');
  }

  return {
    openStream,
    takeMessage,
    announce: (kind) => sessions.announce(kind),
    close: () => sessions.close(),
  };
}

/** The SDK's first write is an `endpoint` event in a form of its own. MCP-Bridge's takes its place. */
function announceEndpoint(res: Response, url: string): void {
  const write = res.write.bind(res);
  res.write = (): boolean => {
    res.write = write;
    return write(`event: endpoint\ndata: ${url}\n\n`);
  };
}

import { randomBytes } from 'node:crypto';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import type { AuthInfo } from '@modelcontextprotocol/server';
import type { IRouter, Request, Response } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { DoorParts } from '../door.js';
import { keepAlive } from '../event-stream.js';
import { exchangeOf } from '../exchange.js';
import { keyInQuery } from '../guards/keys.js';
import { authInfoFor } from './auth-info.js';
import { buildServer } from './build-server.js';
import type { Forwarder } from './forwarder.js';
import { Sessions, type McpClients, type Session } from './sessions.js';

interface SseSession extends Session {
  transport: SSEServerTransport;
  stream: Response;
  authInfo: AuthInfo;
}

const STREAM_PATHS = ['/mcp-server/sse', '/sse'];
const MESSAGE_PATH = '/mcp-server/sse/messages';
/** As MCP-Bridge's session ids have. */
const ID_DIGITS = 32;
const MAX_UNREAD_MB = 128;

/** MCP's HTTP+SSE transport: a stream for our messages, and a POST for each of the client's. */
export function addSseRoutes(
  app: IRouter,
  { config, catalog, body, replicas }: DoorParts,
  forwarder: Forwarder | undefined,
): McpClients {
  const sessions = new Sessions<SseSession>(config.network.max_sessions);

  app.get(STREAM_PATHS, async (req, res) => {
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
  });

  // Clients that try Streamable HTTP first take this status as their cue to fall back.
  app.post(STREAM_PATHS, () => {
    throw new GatewayError('This is the SSE endpoint: open it with GET. For Streamable HTTP, use /mcp.', {
      status: 405,
      code: 'method_not_allowed',
      headers: { allow: 'GET' },
    });
  });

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
  app.post(MESSAGE_PATH, takeMessage);
  forwarder?.accept(MESSAGE_PATH, takeMessage);

  return sessions;
}

/** The SDK's first write is an `endpoint` event in a form of its own. MCP-Bridge's takes its place. */
function announceEndpoint(res: Response, url: string): void {
  const write = res.write.bind(res);
  res.write = (): boolean => {
    res.write = write;
    return write(`event: endpoint\ndata: ${url}\n\n`);
  };
}

import type { Server } from '@modelcontextprotocol/server';
import { GatewayError } from '../../base/errors.js';
import type { ListKind } from '../../tools/source.js';

export interface Session {
  /** The key that opened it. No other may use it. */
  callerId: string;
  server: Server;
}

/** The clients of one transport, as the door sees them. */
export interface McpClients {
  announce(kind: ListKind): void;
  close(): Promise<void>;
}

export function announceChange(server: Server, kind: ListKind): void {
  // A client that has not shaken hands yet has no list to correct; one that has gone needs none.
  if (!server.getNegotiatedProtocolVersion()) return;
  server.notification({ method: `notifications/${kind}/list_changed` }).catch(() => undefined);
}

/** The open MCP sessions of one transport. */
export class Sessions<T extends Session> implements McpClients {
  readonly #sessions = new Map<string, T>();
  readonly #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** The session is forgotten when its server closes. */
  add(id: string, session: T, onClose?: () => void): void {
    if (this.#sessions.size >= this.#limit) {
      throw new GatewayError(
        `The limit of ${this.#limit} open MCP sessions is reached ("network.max_sessions").`,
        {
          status: 503,
          code: 'too_many_sessions',
          headers: { 'retry-after': '5' },
        },
      );
    }
    this.#sessions.set(id, session);
    const { onclose } = session.server;
    session.server.onclose = (): void => {
      onclose?.();
      this.#sessions.delete(id);
      onClose?.();
    };
  }

  /** Another key's session looks like one that does not exist. */
  get(id: unknown, callerId: string): T {
    const session = typeof id === 'string' ? this.#sessions.get(id) : undefined;
    if (session?.callerId === callerId) return session;
    throw new GatewayError('This MCP session does not exist, or has ended. Open a new one.', {
      status: 404,
      code: 'unknown_session',
    });
  }

  announce(kind: ListKind): void {
    for (const { server } of this.#sessions.values()) announceChange(server, kind);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.#sessions.values()].map(({ server }) => server.close()));
  }
}

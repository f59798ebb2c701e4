import { Client, SSEClientTransport, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { Client as Client1 } from '@modelcontextprotocol/sdk/client/index.js';
import { SSEClientTransport as SSEClientTransport1 } from '@modelcontextprotocol/sdk/client/sse.js';
import { StreamableHTTPClientTransport as HTTPClientTransport1 } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { onCleanup } from './cleanup.js';

const INFO = { name: 'test', version: '1.0.0' };
const isHttp = (url: URL) => url.pathname === '/mcp';

async function connectSdk1(url: URL) {
  const client = new Client1(INFO);
  const heard = { listChanges: 0 };
  client.setNotificationHandler(ToolListChangedNotificationSchema, () => void heard.listChanges++);
  onCleanup(() => client.close());
  await client.connect(isHttp(url) ? new HTTPClientTransport1(url) : new SSEClientTransport1(url));
  return {
    heard,
    era: 'legacy',
    list: async () => (await client.listTools()).tools,
    call: (name, args = {}, options = {}) => client.callTool({ name, arguments: args }, undefined, options),
  };
}

async function connectSdk2(url: URL, options = {}) {
  const client = new Client(INFO, options);
  const heard = { listChanges: 0 };
  client.setNotificationHandler('notifications/tools/list_changed', () => void heard.listChanges++);
  onCleanup(() => client.close());
  await client.connect(isHttp(url) ? new StreamableHTTPClientTransport(url) : new SSEClientTransport(url));
  const era = client.getProtocolEra();
  if (era === 'modern') await client.listen({ toolsListChanged: true });
  return {
    heard,
    era,
    list: async () => (await client.listTools()).tools,
    call: (name, args = {}, callOptions = {}) => client.callTool({ name, arguments: args }, callOptions),
  };
}

const CLIENTS = {
  'SDK 1.x': connectSdk1,
  'SDK 2.x': connectSdk2,
  'SDK 2.x, negotiating': (url: URL) => connectSdk2(url, { versionNegotiation: { mode: 'auto' } }),
};

/** A real MCP client: Streamable HTTP at `/mcp`, and SSE elsewhere. */
export const connectMcp = (url: string, client: keyof typeof CLIENTS = 'SDK 1.x') =>
  CLIENTS[client](new URL(url));

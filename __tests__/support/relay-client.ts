import {
  Client,
  LOG_LEVEL_META_KEY,
  SSEClientTransport,
  StreamableHTTPClientTransport,
  type Transport,
} from '@modelcontextprotocol/client';
import { onCleanup } from './cleanup.js';
import type { Era } from './full-server.js';

interface RelayClientOptions {
  era?: Era;
  key?: string;
  /** With it, the client can elicit, sample and list roots, and signs its answers with it. */
  name?: string;
  /** Awaited before it answers an elicitation. */
  think?: () => Promise<unknown>;
}

/** A real MCP client that notes what it is asked and told. A URL means HTTP at `/mcp`, and SSE elsewhere. */
export async function relayClient(
  to: string | Transport,
  { era = 'legacy', key, name, think }: RelayClientOptions = {},
) {
  const client = new Client(
    { name: 'test', version: '1.0.0' },
    {
      capabilities: name ? { elicitation: { form: {}, url: {} }, sampling: {}, roots: {} } : {},
      versionNegotiation: { mode: era === 'modern' ? { pin: '2026-07-28' } : 'legacy' },
    },
  );
  const heard = {
    questions: [] as string[],
    logs: [] as unknown[],
    updates: [] as string[],
    changes: [] as string[],
  };
  if (name) {
    client.setRequestHandler('elicitation/create', async ({ params }) => {
      heard.questions.push(params.message);
      await think?.();
      return params.mode === 'url' ? { action: 'accept' } : { action: 'accept', content: { name } };
    });
    client.setRequestHandler('sampling/createMessage', () => ({
      model: name,
      role: 'assistant',
      content: { type: 'text', text: `${name} says hi` },
    }));
    client.setRequestHandler('roots/list', () => ({ roots: [{ uri: `file:///${name}` }] }));
  }
  client.setNotificationHandler('notifications/message', ({ params }) => void heard.logs.push(params.level));
  client.setNotificationHandler(
    'notifications/resources/updated',
    ({ params }) => void heard.updates.push(params.uri),
  );
  for (const kind of ['prompts', 'resources'] as const) {
    client.setNotificationHandler(`notifications/${kind}/list_changed`, () => void heard.changes.push(kind));
  }
  onCleanup(() => client.close());
  await client.connect(typeof to === 'string' ? transportTo(new URL(to), key) : to);

  const call = async (tool: string, args = {}, options = {}, _meta = {}) =>
    (await client.callTool({ name: tool, arguments: args, _meta }, options)).content[0].text as string;
  return {
    client,
    heard,
    /** The result's text. */
    call,
    /** What a tool of the full server was answered. */
    answers: async (tool: string) => JSON.parse(await call(tool)),
    async callAtLevel(tool: string, level: 'debug' | 'error') {
      if (era === 'legacy') await client.setLoggingLevel(level);
      return call(tool, {}, {}, era === 'modern' ? { [LOG_LEVEL_META_KEY]: level } : {});
    },
    /** Returns the function that unsubscribes. */
    async subscribe(uri: string): Promise<() => Promise<unknown>> {
      if (era === 'modern') return (await client.listen({ resourceSubscriptions: [uri] })).close;
      await client.subscribeResource({ uri });
      return () => client.unsubscribeResource({ uri });
    },
    /** Settles once the full server's "hold" is running. */
    hold: (signal?: AbortSignal) =>
      new Promise((onprogress) => void call('hold', {}, { onprogress, signal }).catch(() => undefined)),
  };
}

function transportTo(url: URL, key?: string) {
  const options = { requestInit: { headers: key ? { authorization: `Bearer ${key}` } : undefined } };
  return url.pathname === '/mcp'
    ? new StreamableHTTPClientTransport(url, options)
    : new SSEClientTransport(url, options);
}

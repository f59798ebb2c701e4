import { createParser } from 'eventsource-parser';
import { BRIDGE_TOOL, NONCE, receiptFor, SERVER } from '../script.js';
import { Connection, prebuild, type Reply } from './connection.js';
import { bodyOf, expectSame, newNonce, type OpenTraffic } from './traffic.js';

interface RpcReply {
  id?: string;
  result?: { content?: { text?: string }[] };
}

const VERSION = '2025-06-18';
const rpc = (method: string, params: object, id?: string): object => ({ jsonrpc: '2.0', id, method, params });
const CLIENT = {
  protocolVersion: VERSION,
  capabilities: {},
  clientInfo: { name: 'bench', version: '1.0.0' },
};
const INITIALIZE = rpc('initialize', CLIENT, NONCE);
const INITIALIZED = rpc('notifications/initialized', {});
const CALL = rpc('tools/call', { name: BRIDGE_TOOL, arguments: { order_id: NONCE } }, NONCE);

function expectReceipt(reply: RpcReply, nonce: string): void {
  expectSame('result', reply.result?.content?.[0]?.text ?? reply, receiptFor(nonce));
  expectSame('id', reply.id, nonce);
}

async function postOnce(
  url: URL,
  headers: Record<string, string>,
  body: object,
  id = newNonce(),
): Promise<Reply> {
  const connection = new Connection(url);
  const reply = await connection.send(prebuild(url, headers, body)(id)).finally(() => connection.close());
  bodyOf(reply);
  return reply;
}

export const openApiTraffic: OpenTraffic = ({ url, headers }) => {
  const request = prebuild(new URL(`${url}/${SERVER}/${BRIDGE_TOOL}`), headers, { order_id: NONCE });
  return {
    async exchange(connection) {
      const nonce = newNonce();
      expectSame('result', JSON.parse(bodyOf(await connection.send(request(nonce)))), receiptFor(nonce));
    },
  };
};

/** Streamable HTTP. All connections share one session, so that every contender has one MCP server. */
export const mcpTraffic: OpenTraffic = async (endpoint) => {
  const url = new URL(`${endpoint.url}/mcp`);
  const opening = { ...endpoint.headers, accept: 'application/json, text/event-stream' };
  const session = /\nmcp-session-id: *(\S+)/i.exec((await postOnce(url, opening, INITIALIZE)).head)?.[1];
  const headers = {
    ...opening,
    'mcp-protocol-version': VERSION,
    ...(session && { 'mcp-session-id': session }),
  };
  await postOnce(url, headers, INITIALIZED);
  const request = prebuild(url, headers, CALL);
  return {
    async exchange(connection) {
      const nonce = newNonce();
      const body = bodyOf(await connection.send(request(nonce)));
      expectReceipt(JSON.parse(/^data: ?(\{.*)$/m.exec(body)?.[1] ?? body) as RpcReply, nonce);
    },
  };
};

/** The older transport: calls are posted, and their results arrive on the session's one stream. */
export const sseTraffic: OpenTraffic = async ({ url, headers }) => {
  const waiting = new Map<string | undefined, (data: string | Error) => void>();
  const arrival = (id: string): Promise<string> =>
    new Promise((resolve, reject) =>
      waiting.set(id, (data) => (data instanceof Error ? reject(data) : resolve(data))),
    );
  const parser = createParser({
    onEvent({ event, data }) {
      const id = event === 'endpoint' ? event : /"id": ?"(\w+)"/.exec(data)?.[1];
      waiting.get(id)?.(data);
      waiting.delete(id);
    },
  });
  const streamUrl = new URL(`${url}/sse`);
  const stream = new Connection(streamUrl);
  const close = (): void => stream.close();
  stream
    .send(prebuild(streamUrl, { ...headers, accept: 'text/event-stream' })(''), (data) => parser.feed(data))
    .then((reply) => Promise.reject(new Error(`the event stream ended${bodyOf(reply)}`)))
    .catch((error: Error) => waiting.forEach((settle) => settle(error)));

  try {
    const messages = new URL(await arrival('endpoint'), streamUrl);
    const id = newNonce();
    await Promise.all([arrival(id), postOnce(messages, headers, INITIALIZE, id)]);
    await postOnce(messages, headers, INITIALIZED);
    const request = prebuild(messages, headers, CALL);
    return {
      close,
      async exchange(connection) {
        const nonce = newNonce();
        const [data] = await Promise.all([arrival(nonce), connection.send(request(nonce)).then(bodyOf)]);
        expectReceipt(JSON.parse(data) as RpcReply, nonce);
      },
    };
  } catch (error) {
    close();
    throw error;
  }
};

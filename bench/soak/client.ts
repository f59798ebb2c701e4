import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';

type Headers = Record<string, string>;

const INITIALIZE = {
  protocolVersion: '2025-06-18',
  capabilities: {},
  clientInfo: { name: 'soak', version: '1.0.0' },
};

export const rpc = (method: string, params: object, id?: number): object => ({
  jsonrpc: '2.0',
  id,
  method,
  params,
});

export const chat = (content: string, stream: boolean): { messages: object[] } & Record<string, unknown> => ({
  model: 'scripted',
  stream,
  messages: [{ role: 'user', content }],
});

export interface McpSession {
  path: string;
  headers?: Headers;
  /** Where the server's own messages arrive. */
  stream: IncomingMessage;
}

/** Plain HTTP, since an SDK would neither stop reading nor leave without a word. */
export class Client {
  readonly #url: string;
  readonly #agent = new Agent({ keepAlive: true, timeout: 120_000 });

  constructor(url: string) {
    this.#url = url;
  }

  /** GET, or POST when there is a body. The response is left unread. */
  async open(path: string, body?: object, headers?: Headers): Promise<IncomingMessage> {
    const sent = request(this.#url + path, {
      agent: this.#agent,
      method: body ? 'POST' : 'GET',
      headers: {
        'content-type': 'application/json',
        accept: 'application/json, text/event-stream',
        ...headers,
      },
    });
    return (await once(sent.end(JSON.stringify(body)), 'response'))[0];
  }

  /** Throws unless the request succeeds with `expected` in its answer. */
  async expect(expected: string, path: string, body?: object, headers?: Headers): Promise<string> {
    const response = await this.open(path, body, headers);
    const answer = await text(response);
    if ((response.statusCode ?? 500) < 300 && answer.includes(expected)) return answer;
    throw new Error(`${path} answered ${response.statusCode} without "${expected}": ${answer.slice(0, 500)}`);
  }

  async openSse(): Promise<McpSession> {
    const stream = await this.open('/sse');
    await once(stream, 'readable');
    const path = /data: (\S+)/.exec(String(stream.read()))?.[1] ?? '';
    await this.expect('', path, rpc('initialize', INITIALIZE, 0));
    await this.expect('', path, rpc('notifications/initialized', {}));
    return { path, stream };
  }

  async openHttp(): Promise<McpSession> {
    const response = await this.open('/mcp', rpc('initialize', INITIALIZE, 0));
    await text(response);
    const headers = { 'mcp-session-id': String(response.headers['mcp-session-id']) };
    await this.expect('', '/mcp', rpc('notifications/initialized', {}), headers);
    return { path: '/mcp', headers, stream: await this.open('/mcp', undefined, headers) };
  }

  /** Drops every connection. The client can still be used. */
  disconnect(): void {
    this.#agent.destroy();
  }
}

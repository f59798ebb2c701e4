import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onCleanup } from './cleanup.js';

/** An HTTP server on loopback. */
export async function serveHttp(listener: RequestListener, port = 0) {
  const server = createServer(listener);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onCleanup(close);
  const bound = (server.address() as AddressInfo).port;
  return { server, port: bound, url: `http://127.0.0.1:${bound}`, close };
}

/** A loopback port that was ours a moment ago, and on which nothing listens. */
export async function closedPort() {
  const { port, close } = await serveHttp(() => undefined);
  await close();
  return port;
}

/** GET, or POST when there is a body. `body` is parsed if it is JSON. */
export async function send(url: string, body?: unknown, init: RequestInit = {}) {
  const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
  const response = await fetch(url, {
    method: body === undefined ? 'GET' : 'POST',
    body: isRaw || body === undefined ? body : JSON.stringify(body),
    ...init,
    headers: { ...(body === undefined ? {} : { 'content-type': 'application/json' }), ...init.headers },
  });
  const text = await response.text();
  const isJson = /^application\/json/.test(response.headers.get('content-type') ?? '') && text !== '';
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : text };
}

/** The `data` of each event in an SSE text; parsed, except for `[DONE]`. */
export function eventsIn(text: string) {
  const data = [...text.matchAll(/^data: (.*)$/gm)].map((match) => match[1]);
  return data.map((item) => (item === '[DONE]' ? item : JSON.parse(item)));
}

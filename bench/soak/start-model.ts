import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

interface Request {
  stream?: boolean;
  messages: { role: string; content: string }[];
}

export interface Model {
  url: string;
  /** Bytes of endless answers that the gateway has taken. */
  flooded: () => number;
  closeIdle: () => void;
  close: () => void;
}

export const FLOOD_MB = 64;

/** The tools that it calls, by the first word of the user's message. */
const CALLS: Record<string, string[]> = { round: ['echo'], mixed: ['echo', 'local'], wait: ['wait'] };

const event = (delta: object, finish_reason: string | null = null): string =>
  `data: ${JSON.stringify({ choices: [{ index: 0, delta, finish_reason }] })}\n\n`;

/** A scripted model that keeps nothing of its requests. */
export async function startModel(): Promise<Model> {
  let flooded = 0;

  async function flood(res: ServerResponse): Promise<void> {
    const piece = event({ content: 'x'.repeat(2 ** 14) });
    for (let sent = 0; sent < FLOOD_MB * 2 ** 20 && !res.destroyed; sent += piece.length) {
      await new Promise((resolve) => res.write(piece, resolve));
      flooded += piece.length;
    }
  }

  const server = createServer(async (req, res) => {
    const body = (await json(req).catch(() => undefined)) as Request | undefined;
    const last = body?.messages?.at(-1);
    if (!body || !last) return void res.writeHead(404).end();
    const kind = last.role === 'user' ? (last.content.split(' ')[0] ?? '') : '';
    const calls = CALLS[kind]?.map((name, index) => ({
      index,
      id: `call_${index}`,
      type: 'function',
      function: { name, arguments: JSON.stringify({ text: last.content }) },
    }));
    const message = { role: 'assistant', content: calls ? null : `heard ${last.content}`, tool_calls: calls };
    const finish_reason = calls ? 'tool_calls' : 'stop';
    res.setHeader('content-type', body.stream ? 'text/event-stream' : 'application/json');
    if (!body.stream) res.end(JSON.stringify({ choices: [{ index: 0, message, finish_reason }] }));
    else if (kind === 'stall') res.write(event(message));
    else if (kind === 'flood') await flood(res);
    else res.end(`${event(message)}${event({}, finish_reason)}data: [DONE]\n\n`);
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    flooded: () => flooded,
    closeIdle: () => server.closeIdleConnections(),
    close: () => server.close().closeAllConnections(),
  };
}

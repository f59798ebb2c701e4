import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';
import { onCleanup } from './cleanup.js';
import { serveHttp } from './http.js';

interface Program {
  command: string;
  args: string[];
}

const openStream = (res: ServerResponse, headers = {}) => {
  res.writeHead(200, { 'content-type': 'text/event-stream', ...headers }).flushHeaders();
  return res;
};

/** One process. What it says goes to the SSE stream if there is one, else to a request that is waiting. */
function startSession({ command, args }: Program, stream?: ServerResponse) {
  const child = spawn(command, args, { env: {}, stdio: ['pipe', 'pipe', 'ignore'] });
  const waiting = new Map<unknown, ServerResponse>();
  child.stdin.on('error', () => undefined);
  createInterface({ input: child.stdout })
    .on('line', (line) => {
      const { id } = JSON.parse(line);
      (stream ?? waiting.get(id) ?? [...waiting.values()].at(-1))?.write(`data: ${line}\n\n`);
      waiting.get(id)?.end();
      waiting.delete(id);
    })
    .on('close', () => [stream, ...waiting.values()].forEach((res) => res?.destroy()));
  onCleanup(() => child.kill());
  return { child, waiting };
}

/** A stdio server behind a loopback URL, a process per session, with the means to make it fail. */
export async function serveRemotely(type: 'http' | 'sse', program: Program, path = '/endpoint') {
  const sessions = new Map<unknown, ReturnType<typeof startSession>>();
  const requests: { method?: string; headers: IncomingHttpHeaders; res: ServerResponse }[] = [];
  let unknownSessionStatus = 404;

  async function handle(req: IncomingMessage, res: ServerResponse) {
    requests.push({ method: req.method, headers: req.headers, res });
    if (req.url !== path && !req.url!.startsWith('/messages')) return res.writeHead(404).end();
    let id = type === 'sse' ? req.url!.split('?session=')[1] : req.headers['mcp-session-id'];
    if (type === 'sse' && req.method === 'GET') {
      sessions.set((id = randomUUID()), startSession(program, openStream(res)));
      return res.write(`event: endpoint\ndata: /messages?session=${id}\n\n`);
    }
    if (req.method !== 'POST' || (type === 'sse' && !id)) return res.writeHead(405).end();

    const message = (await json(req)) as { id?: unknown };
    if (!id) sessions.set((id = randomUUID()), startSession(program));
    const session = sessions.get(id);
    if (session?.child.exitCode !== null) return res.writeHead(unknownSessionStatus).end('No such session');
    if (type === 'sse' || message.id === undefined) res.writeHead(202).end();
    else session.waiting.set(message.id, openStream(res, { 'mcp-session-id': id }));
    session.child.stdin.write(`${JSON.stringify(message)}\n`);
  }

  const listener = (req, res) => void handle(req, res).catch(() => res.destroy());
  let http = await serveHttp(listener);
  return {
    url: http.url + path,
    requests,
    forgetSessions(status = 404) {
      unknownSessionStatus = status;
      sessions.clear();
    },
    async stop() {
      sessions.clear();
      await http.close();
    },
    async start() {
      http = await serveHttp(listener, http.port);
    },
  };
}

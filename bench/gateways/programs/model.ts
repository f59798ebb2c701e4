// The scripted model. Usage: model <port>
import { createServer, type Socket } from 'node:net';
import { HttpReader } from '../http-reader.js';
import * as scripts from '../script.js';
import { jsonResponse, streamedResponse, streamedRest, wholeResponse, type Answer } from './model-replies.js';

const { BRIDGE_TOOL, CLIENT_TOOL, MODEL, NONCE } = scripts;
/** Parsing every request would cost more than a fast gateway does. */
const PARSE_EVERY = 64;
/** A gateway may put the server's name before the tool's. */
const OFFERED_NAME = new RegExp(`"name": ?"([\\w-]*${BRIDGE_TOOL})"`);

/** Each write of a response, split where the nonce goes. */
const prebuilt = new Map<string, string[][]>();
let releases = 0;

function count(text: string, part: string): number {
  let found = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) found++;
  return found;
}

function choose(script: scripts.Script, body: string): { key: string; build: () => Answer; nonce?: string } {
  const { act, chunks } = script;
  if (act === 'say' || act === 'pad')
    return { key: act, build: () => ({ pieces: scripts.textPieces(chunks), isPadded: act === 'pad' }) };
  if (act === 'write')
    return { key: act, build: () => ({ tool: CLIENT_TOOL, pieces: scripts.argumentPieces(chunks) }) };
  if (body.includes('"tool_call_id"')) {
    const nonce = /receipt-(\w{12})/.exec(body)?.[1];
    if (!nonce) throw new Error("the tool's result did not reach the model");
    return { key: 'result', nonce, build: () => ({ pieces: [`receipt-${NONCE}`] }) };
  }
  const tool = OFFERED_NAME.exec(body)?.[1];
  if (!tool) throw new Error(`the model was not offered ${BRIDGE_TOOL}`);
  return { key: `call ${tool}`, build: () => ({ tool, pieces: [`{"order_id":"${NONCE}"}`] }) };
}

function answer(socket: Socket, body: string): void {
  const script = scripts.readScript(body);
  if (!script) throw new Error("the user's message did not reach the model");
  const tools = count(body, 'parameters"');
  if (tools < script.tools) throw new Error(`the model was offered ${tools} tools, not ${script.tools}`);
  if (body.length < script.bytes) throw new Error(`the model got ${body.length} of ${script.bytes} bytes`);

  const { key, build, nonce = script.nonce } = choose(script, body);
  const isStream = /"stream": ?true/.test(body);
  const id = `${key} ${script.chunks} ${script.pauseMs} ${isStream}`;
  let writes = prebuilt.get(id);
  if (!writes) {
    const parts = isStream ? streamedResponse(build()) : [wholeResponse(build())];
    writes = (script.pauseMs > 0 ? parts : [parts.join('')]).map((part) => part.split(NONCE));
    prebuilt.set(id, writes);
  }
  const releasesBefore = releases;
  const send = (at: number): void => {
    if (releases > releasesBefore) return void socket.write(streamedRest(build().pieces.slice(at)), 'latin1');
    socket.write(writes[at]?.join(nonce) ?? '', 'latin1');
    if (at + 1 < writes.length && !socket.destroyed) setTimeout(send, script.pauseMs, at + 1);
  };
  send(0);
}

function serve(socket: Socket): void {
  let [head, body, served] = ['', '', 0];
  const reader = new HttpReader({
    head: (text) => ([head, body] = [text, '']),
    data: (bytes) => (body += bytes),
    end() {
      try {
        if (head.startsWith('POST /v1/chat/completions')) {
          if (served++ % PARSE_EVERY === 0) JSON.parse(body);
          answer(socket, body);
        } else if (head.startsWith('GET /v1/models ')) {
          socket.write(jsonResponse('200 OK', { object: 'list', data: [{ id: MODEL, object: 'model' }] }));
        } else if (head.startsWith(`GET ${scripts.RELEASE_PATH} `)) {
          socket.write(jsonResponse('200 OK', { releases: ++releases }));
        } else socket.write(jsonResponse('404 Not Found', {}));
      } catch (error) {
        const { message } = error as Error;
        socket.write(jsonResponse('400 Bad Request', { error: { message } }), 'latin1');
      }
    },
  });
  socket.on('data', (bytes) => reader.push(bytes.toString('latin1'))).on('error', () => socket.destroy());
}

createServer({ noDelay: true }, serve).listen({
  host: '127.0.0.1',
  port: Number(process.argv[2]),
  backlog: 4096,
});

import type { ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { ConfigInput } from '../../src/index.js';
import { startGateway, type TestGateway } from './gateway.js';
import { serveHttp } from './http.js';
import type { Answer, Received } from './scripted-model.js';

/** A function has taken over `res`. */
type Step = Answer | ((request: Received, res: ServerResponse) => unknown);

export const NDJSON = { 'content-type': 'application/x-ndjson' };
export const ndjson = (...chunks: object[]) => chunks.map((chunk) => `${JSON.stringify(chunk)}\n`).join('');
export const chunksIn = (text: string) =>
  text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => JSON.parse(line));

/** A server with Ollama's native API that answers from a script. It refuses what Ollama's types cannot hold. */
export async function startOllama(port = 0) {
  let steps: Step[] = [];
  const requests: Received[] = [];
  const state = { versionRequests: 0 };

  const { url } = await serveHttp(async (req, res) => {
    const json = (status: number, body: object) =>
      res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    if (req.url === '/api/version') {
      state.versionRequests++;
      return json(200, { version: '0.99.1' });
    }
    const bytes = await buffer(req);
    const body = bytes[0] === 0x7b ? JSON.parse(bytes.toString()) : undefined;
    const request = { method: req.method!, url: req.url!, headers: req.headers, bytes, body };
    requests.push(request);

    const step = steps.shift();
    if (typeof step === 'function') return step(request, res);
    if (!step || req.url !== '/api/chat') return json(404, { error: 'not in the script' });
    if (!body.messages.every(fitsTypes)) return json(400, { error: 'json: cannot unmarshal a message' });
    const chunks = render(step, body);
    return body.stream === false ? json(200, chunks[0]) : res.writeHead(200, NDJSON).end(ndjson(...chunks));
  }, port);

  return {
    url: `${url}/v1`,
    state,
    requests,
    get bodies() {
      return requests.map(({ body }) => body);
    },
    script(...next: Step[]) {
      steps = next;
      requests.length = 0;
    },
  };
}

/** A gateway whose model server is a scripted Ollama. */
export async function startOllamaGateway(config: ConfigInput = {}) {
  const model = await startOllama();
  const inference_server = { ...config.inference_server, base_url: model.url };
  return { ...(await startGateway({ ...config, inference_server })), model };
}

/** One request to `/api/chat`, with a stream's chunks put together. */
export async function chat({ send }: Pick<TestGateway, 'send'>, request: object, init?: RequestInit) {
  const body = { model: 'scripted', messages: [{ role: 'user', content: 'Hello' }], ...request };
  const response = await send('/api/chat', body, init);
  const chunks = chunksIn(response.text);
  const parts = chunks.flatMap(({ message }) => message ?? []);
  return {
    ...response,
    chunks,
    last: chunks.at(-1),
    content: parts.map(({ content }) => content).join(''),
    thinking: parts.map(({ thinking }) => thinking ?? '').join(''),
    calls: parts.flatMap(({ tool_calls: calls }) => calls ?? []),
  };
}

function fitsTypes({ content, images, tool_calls: calls }) {
  return (
    typeof (content ?? '') === 'string' &&
    (images ?? []).every((image) => /^[\w+/=]*$/.test(image)) &&
    (calls ?? []).every((call) => typeof call.function.arguments !== 'string')
  );
}

function render({ text = '', calls, fields, finish = 'stop' }: Answer, { model, stream }) {
  const tool_calls = calls?.map(({ name, args = {}, id }, index) => ({
    id,
    function: { index, name, arguments: args },
  }));
  const chunk = (message: object) => ({
    model,
    created_at: '2026-01-01T00:00:00.123456789Z',
    message: { role: 'assistant', content: '', ...message },
    done: false,
  });
  const ending = {
    done: true,
    done_reason: finish,
    total_duration: 1000,
    load_duration: 100,
    prompt_eval_count: 10,
    prompt_eval_duration: 200,
    eval_count: 5,
    eval_duration: 700,
  };
  if (stream === false) return [{ ...chunk({ content: text, ...fields, tool_calls }), ...ending }];
  return [
    ...(fields ? [chunk(fields)] : []),
    ...(text.match(/.{1,4}/gsu) ?? []).map((content) => chunk({ content })),
    ...(tool_calls ?? []).map((call) => chunk({ tool_calls: [call] })),
    { ...chunk({}), ...ending },
  ];
}

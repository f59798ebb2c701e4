import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { serveHttp } from './http.js';
import { refusalOf } from './openai-rules.js';

/** An answer in OpenAI's format. It is sent whole or streamed, as the request asks. */
export interface Answer {
  text?: string;
  calls?: { name: string; args?: object | string; id?: string; extra?: object }[];
  /** More fields on the message, such as `reasoning_content`. */
  fields?: object;
  /** More fields beside `choices`. */
  envelope?: object;
  usage?: object;
  finish?: string;
}

/** Any other response, byte for byte. An object is sent as JSON. */
export interface RawResponse {
  status?: number;
  headers?: Record<string, string>;
  raw: string | Buffer | object;
}

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  body;
}

type Reply = Answer | RawResponse;
/** A function that returns nothing has taken over `res`. */
export type Step = Reply | ((request: Received, res: ServerResponse) => Reply | void | Promise<Reply | void>);

export type ScriptedModel = Awaited<ReturnType<typeof startModel>>;

/** A model server that answers from a script, and refuses an invalid chat request as OpenAI does. */
export async function startModel(...first: Step[]) {
  let steps = first;
  let fallback: Step | undefined;
  let answers = 0;
  const requests: Received[] = [];

  const { url, close } = await serveHttp(async (req, res) => {
    const bytes = await buffer(req);
    const body =
      bytes.length > 0 && /json/.test(req.headers['content-type'] ?? '')
        ? JSON.parse(bytes.toString())
        : undefined;
    const request = { method: req.method!, url: req.url!, headers: req.headers, bytes, body };
    requests.push(request);

    const refusal = request.url.includes('/chat/completions') ? refusalOf(body) : undefined;
    const step = refusal ? refuse(refusal) : (steps.shift() ?? fallback ?? refuse('the script has ended'));
    const reply = typeof step === 'function' ? await step(request, res) : step;
    if (!reply) return;
    const { status = 200, headers, raw } = 'raw' in reply ? reply : render(reply, body, ++answers);
    const isText = typeof raw === 'string' || Buffer.isBuffer(raw);
    res.writeHead(status, { 'content-type': isText ? 'text/event-stream' : 'application/json', ...headers });
    res.end(isText ? raw : JSON.stringify(raw));
  });

  return {
    url: `${url}/v1`,
    close,
    requests,
    /** The parsed bodies of the requests so far. */
    get bodies() {
      return requests.map(({ body }) => body);
    },
    /** Forgets all earlier steps and requests. */
    script(...next: Step[]) {
      steps = next;
      fallback = undefined;
      requests.length = 0;
    },
    /** The step for every request past the end of the script. */
    always(step: Step) {
      fallback = step;
    },
  };
}

/** A step that answers with the contents of the tool messages since the last assistant message. */
export const repeatResults: Step = ({ body: { messages } }) => ({
  text: messages
    .slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1)
    .map(({ content }) => content)
    .join('|'),
});

export const sse = (...events: (object | string)[]) =>
  events.map((event) => `data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`).join('');

export const chunk = (delta: object, finish_reason: string | null = null) => ({
  id: 'chatcmpl-raw',
  object: 'chat.completion.chunk',
  created: 1,
  model: 'scripted',
  choices: [{ index: 0, delta, finish_reason }],
});

function refuse(message: string): RawResponse {
  return { status: 400, raw: { error: { message, type: 'invalid_request_error', param: null, code: null } } };
}

function render(answer: Answer, body, number: number): RawResponse {
  const { text, fields, usage = { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 } } = answer;
  const calls = answer.calls?.map(({ name, args = {}, id, extra }, at) => ({
    id: id ?? `call_${number}_${at}`,
    type: 'function',
    function: { name, arguments: typeof args === 'string' ? args : JSON.stringify(args) },
    ...extra,
  }));
  const finish_reason = answer.finish ?? (calls ? 'tool_calls' : 'stop');
  const envelope = { id: `chatcmpl-${number}`, created: number, model: body.model, ...answer.envelope };
  if (!body.stream) {
    const message = { role: 'assistant', content: text ?? null, ...fields, tool_calls: calls };
    return {
      raw: { ...envelope, object: 'chat.completion', choices: [{ index: 0, message, finish_reason }], usage },
    };
  }

  const pieces = (whole = '') => whole.match(/.{1,4}/gsu) ?? [];
  const deltas = [
    { role: 'assistant', content: '', ...fields },
    ...pieces(text).map((content) => ({ content })),
    ...(calls ?? []).flatMap((call, index) => [
      { tool_calls: [{ index, ...call, function: { ...call.function, arguments: '' } }] },
      ...pieces(call.function.arguments).map((piece) => ({
        tool_calls: [{ index, function: { arguments: piece } }],
      })),
    ]),
  ];
  const chunks = [...deltas.map((delta) => chunk(delta)), chunk({}, finish_reason)];
  const last = body.stream_options?.include_usage ? [{ ...chunk({}), choices: [], usage }] : [];
  return { raw: sse(...[...chunks, ...last].map((item) => ({ ...item, ...envelope })), '[DONE]') };
}

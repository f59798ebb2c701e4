import { MODEL, NONCE, toBytes } from '../script.js';

export interface Answer {
  pieces: string[];
  /** The pieces are this tool's arguments, and otherwise text. */
  tool?: string;
  /** Each chunk has a field of its own, as OpenAI's `obfuscation`. */
  isPadded?: boolean;
}

const ENVELOPE = {
  id: `chatcmpl-${NONCE}Qx7Lm2Vt9Rk4Bn8Zc`,
  object: 'chat.completion',
  created: 1_760_000_000,
  model: MODEL,
  service_tier: 'default',
  system_fingerprint: 'fp_5c1e0b7a42',
};

const callOf = (name: string, args: string): object => ({
  id: `call_${NONCE}`,
  type: 'function',
  function: { name, arguments: args },
});

export function jsonResponse(status: string, body: object): string {
  const bytes = toBytes(JSON.stringify(body));
  return `HTTP/1.1 ${status}\r\ncontent-type: application/json\r\ncontent-length: ${bytes.length}\r\n\r\n${bytes}`;
}

export function wholeResponse({ pieces, tool }: Answer): string {
  const text = pieces.join('');
  const said = tool ? { content: null, tool_calls: [callOf(tool, text)] } : { content: text };
  const message = { role: 'assistant', ...said, refusal: null };
  return jsonResponse('200 OK', {
    ...ENVELOPE,
    choices: [{ index: 0, message, logprobs: null, finish_reason: tool ? 'tool_calls' : 'stop' }],
    usage: { prompt_tokens: 250, completion_tokens: pieces.length, total_tokens: 250 + pieces.length },
  });
}

/** One part for each piece. The first also opens the stream, and the last closes it. */
export function streamedResponse({ pieces, tool, isPadded }: Answer): string[] {
  const opening = tool ? { content: null, tool_calls: [{ index: 0, ...callOf(tool, '') }] } : { content: '' };
  const head = 'HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\ntransfer-encoding: chunked\r\n\r\n';
  const start = head + chunk({ role: 'assistant', ...opening, refusal: null });
  const end = ending(tool ? 'tool_calls' : 'stop');
  return pieces.map((piece, at) => {
    const delta = tool ? { tool_calls: [{ index: 0, function: { arguments: piece } }] } : { content: piece };
    const padding = isPadded ? { obfuscation: (at * 7919).toString(36) } : {};
    return (at === 0 ? start : '') + chunk(delta, null, padding) + (at === pieces.length - 1 ? end : '');
  });
}

/** The end of a stream of text, with all these pieces in one chunk. */
export const streamedRest = (pieces: string[]): string =>
  chunk({ content: pieces.join('') }) + ending('stop');

const ending = (reason: string): string => `${chunk({}, reason)}${event('[DONE]')}0\r\n\r\n`;

function chunk(delta: object, finish_reason: string | null = null, padding: object = {}): string {
  const choices = [{ index: 0, delta, logprobs: null, finish_reason }];
  return event(JSON.stringify({ ...ENVELOPE, object: 'chat.completion.chunk', choices, ...padding }));
}

function event(data: string): string {
  const bytes = toBytes(`data: ${data}\n\n`);
  return `${bytes.length.toString(16)}\r\n${bytes}\r\n`;
}

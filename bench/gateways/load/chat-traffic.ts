import * as scripts from '../script.js';
import { prebuild } from './connection.js';
import { parseEvents, readStream, readWhole } from './read-reply.js';
import { bodyOf, expectSame, newNonce, type OpenTraffic } from './traffic.js';

const { CLIENT_TOOL, MODEL, NONCE } = scripts;

/** `tools` counts the bridge tools that the model must see, if the contender adds any. */
export type Chat = Partial<scripts.Script> & { stream?: boolean };

const PARSE_EVERY = 32;
const HAS_TOKEN = /"content": ?"[^"]/;
const SENTENCE = 'Please check the "spring" order for our café, and say when the parcel will arrive.\n';
const TURN_CHARS = 700;
const WRITE_FILE = {
  type: 'function',
  function: {
    name: CLIENT_TOOL,
    description: 'Write a text file.',
    parameters: { type: 'object', properties: { path: { type: 'string' }, text: { type: 'string' } } },
  },
};

/** Turns of ordinary length that come to at least the script's bytes. */
function history(script: scripts.Script): object[] {
  const text = ''.padEnd(TURN_CHARS, SENTENCE);
  const pairs = Math.ceil((script.bytes - TURN_CHARS) / TURN_CHARS / 2);
  const earlier = Array.from({ length: 2 * Math.max(pairs, 0) }, (_, at) => ({
    role: at % 2 === 0 ? 'user' : 'assistant',
    content: `${at}. ${text}`,
  }));
  return [
    { role: 'system', content: `You are the assistant of a shop. Answer briefly. This is chat ${NONCE}.` },
    ...earlier,
    { role: 'user', content: `${text} ${scripts.writeScript(script)}` },
  ];
}

export const chatTraffic =
  ({
    stream = false,
    act = 'say',
    chunks = 100,
    pauseMs = 0,
    tools = 25,
    bytes = TURN_CHARS,
  }: Chat): OpenTraffic =>
  ({ url, headers, addsTools, chatFields }) => {
    const isCall = act === 'write';
    const script = { act, chunks, pauseMs, bytes, tools: (addsTools ? tools : 0) + Number(isCall) };
    const request = prebuild(new URL(`${url}/v1/chat/completions`), headers, {
      model: MODEL,
      messages: history(script),
      stream,
      ...(isCall && { tools: [WRITE_FILE] }),
      ...chatFields,
    });
    const parts = (isCall ? scripts.argumentPieces(chunks) : scripts.textPieces(chunks))
      .join('')
      .split(NONCE);
    let sent = 0;

    return {
      async exchange(connection, onToken) {
        const nonce = newNonce();
        let watched = '';
        const watch = (data: string): void => {
          watched += data;
          if (HAS_TOKEN.test(data)) onToken?.();
        };
        const body = bodyOf(await connection.send(request(nonce), onToken && watch)) + watched;
        const { text, tool, finish } = stream ? readStream(body) : readWhole(body);
        expectSame('text', text, act === 'round' ? scripts.receiptFor(nonce) : parts.join(nonce));
        expectSame('finish reason', finish, isCall ? 'tool_calls' : 'stop');
        if (isCall) expectSame('tool', tool, CLIENT_TOOL);
        if (stream && sent++ % PARSE_EVERY === 0) parseEvents(body);
      },
    };
  };

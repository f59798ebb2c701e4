import { fromBytes } from './traffic.js';

export interface Said {
  /** The text, or the arguments of the call. */
  text: unknown;
  tool: unknown;
  finish: unknown;
}

interface Completion {
  choices?: {
    finish_reason?: unknown;
    message?: { content?: unknown; tool_calls?: { function?: { name?: unknown; arguments?: unknown } }[] };
  }[];
}

const PIECE = /"(?:content|arguments)": ?"([^"\\]*(?:\\.[^"\\]*)*)"/g;
const FINISH = /"finish_reason": ?"(\w+)"/;
const TOOL = /"name": ?"([\w-]+)"/;

export function readWhole(bytes: string): Said {
  const choice = (JSON.parse(fromBytes(bytes)) as Completion).choices?.[0];
  const call = choice?.message?.tool_calls?.[0]?.function;
  return {
    text: call?.arguments ?? choice?.message?.content,
    tool: call?.name,
    finish: choice?.finish_reason,
  };
}

/** Reads by pattern, since parsing every chunk would cost more than a fast gateway does. */
export function readStream(bytes: string): Said {
  if (!/data: ?\[DONE]\s+$/.test(bytes.slice(-32)))
    throw new Error(`the stream ended without [DONE]: ${fromBytes(bytes.slice(-200))}`);
  let escaped = '';
  for (const [, piece] of bytes.matchAll(PIECE)) escaped += piece;
  const finish = FINISH.exec(bytes)?.[1];
  const tool = finish === 'tool_calls' ? TOOL.exec(bytes)?.[1] : undefined;
  return { text: JSON.parse(`"${fromBytes(escaped)}"`), tool, finish };
}

/** What `readStream` cannot see: throws unless each event is a chunk in JSON. */
export function parseEvents(bytes: string): void {
  for (const [, data = ''] of fromBytes(bytes).matchAll(/^data: ?(.*)$/gm)) {
    if (data !== '[DONE]' && !(JSON.parse(data) as Completion).choices)
      throw new Error(`an event is no chunk: ${data.slice(0, 200)}`);
  }
}

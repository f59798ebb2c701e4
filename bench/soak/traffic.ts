import { once } from 'node:events';
import { chat, rpc, type Client, type McpSession } from './client.js';

const CONCURRENCY = 16;
const COMPLETIONS = '/v1/chat/completions';
const TOOLS = [{ type: 'function', function: { name: 'local', parameters: { type: 'object' } } }];

/** Runs `step` for each number below `count`, a few at a time. */
export async function repeat(count: number, step: (number: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < count) await step(next++);
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
}

/** Sends `count` requests, ten at a turn, and checks each answer. */
export async function sendRequests(client: Client, count: number): Promise<void> {
  const session = await client.openHttp();
  await repeat(count / 10, async (number) => {
    const text = crypto.randomUUID();
    for (const stream of [false, true]) {
      await client.expect(text, COMPLETIONS, chat(text, stream));
      await client.expect(text, COMPLETIONS, chat(`round ${text}`, stream));
    }
    const mixed = { ...chat(`mixed ${text}`, false), tools: TOOLS };
    const { message } = JSON.parse(await client.expect('call_ts_', COMPLETIONS, mixed)).choices[0];
    mixed.messages.push(message, { role: 'tool', tool_call_id: message.tool_calls[0].id, content: text });
    await client.expect(text, COMPLETIONS, mixed);
    await client.expect(text, '/api/chat', chat(`round ${text}`, true));
    await client.expect(text, '/chat', { model: 'scripted', message: `round ${text}` });
    await client.expect(text, '/tools/echo', { text });
    const call = rpc('tools/call', { name: 'echo', arguments: { text } }, number + 1);
    await client.expect(text, session.path, call, session.headers);
  });
  session.stream.destroy();
}

/** Leaves `count` chat streams, half in the model's answer and half in a tool call. */
export function abandonStreams(client: Client, count: number): Promise<void> {
  return repeat(count, async (number) => {
    const path = number % 4 === 0 ? '/api/chat' : COMPLETIONS;
    const stream = await client.open(path, chat(number % 2 === 0 ? 'stall' : 'wait', true));
    if (stream.statusCode !== 200) throw new Error(`${path} answered ${stream.statusCode}.`);
    await once(stream, 'readable');
    stream.destroy();
  });
}

/** Leaves `count` MCP sessions, half SSE and half Streamable HTTP, each with a call under way. */
export async function abandonSessions(client: Client, count: number): Promise<Omit<McpSession, 'stream'>[]> {
  const sessions: Omit<McpSession, 'stream'>[] = [];
  await repeat(count, async (number) => {
    const { stream, ...session } = await (number % 2 === 0 ? client.openSse() : client.openHttp());
    const call = await client.open(session.path, rpc('tools/call', { name: 'wait' }, 1), session.headers);
    call.destroy();
    stream.destroy();
    sessions.push(session);
  });
  return sessions;
}

// Stands in for a model server in the demo. No model runs here: a function writes each reply.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { ChatCompletionCreateParams } from 'openai/resources';

export interface ScriptedReply {
  text?: string;
  calls?: { name: string; args: object }[];
}

export type Script = (request: ChatCompletionCreateParams) => ScriptedReply;

/** Answers unstreamed chat requests on a free loopback port. */
export async function startScriptedModel(script: Script): Promise<{ url: string; close: () => void }> {
  const server = createServer(async (req, res) => {
    const request = (await json(req)) as ChatCompletionCreateParams;
    const { text = null, calls } = script(request);
    const toolCalls = calls?.map(({ name, args }, at) => ({
      id: `call_${request.messages.length}_${at}`,
      type: 'function',
      function: { name, arguments: JSON.stringify(args) },
    }));
    const message = { role: 'assistant', content: text, tool_calls: toolCalls };
    res.setHeader('content-type', 'application/json');
    res.end(
      JSON.stringify({
        id: 'chatcmpl-scripted',
        object: 'chat.completion',
        created: Math.floor(Date.now() / 1000),
        model: request.model,
        choices: [{ index: 0, message, finish_reason: calls ? 'tool_calls' : 'stop' }],
      }),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
    close: () => server.close(),
  };
}

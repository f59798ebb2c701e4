import type OpenAI from 'openai';

export const MODES = ['whole', 'streamed'] as const;

export const clientTool = (name: string, description = `The client's ${name}.`) => ({
  type: 'function' as const,
  function: { name, description, parameters: { type: 'object', properties: {} } },
});

export const user = (content: string) => ({ role: 'user' as const, content });

export const toolNames = (body) => body.tools?.map((tool) => (tool.function ?? tool.custom).name);

/** One request through the SDK. A stream is put together by the SDK's own `.stream()` helper. */
export async function ask(
  openai: OpenAI,
  mode: (typeof MODES)[number],
  request: object = {},
  options?: OpenAI.RequestOptions,
) {
  const body = { model: 'scripted', messages: [user('Hello')], ...request };
  const completion =
    mode === 'whole'
      ? await openai.chat.completions.create(body, options)
      : await openai.chat.completions.stream(body, options).finalChatCompletion();
  const [{ message, finish_reason: reason }] = completion.choices;
  return {
    completion,
    message,
    reason,
    text: message.content,
    calls: message.tool_calls,
    toolspan: completion['toolspan'],
  };
}

/** What a client that keeps only the standard fields sends back: the reply, and an answer to each call. */
export function answered({ content, tool_calls: calls }, result = 'client result') {
  return [
    {
      role: 'assistant',
      content,
      tool_calls: calls.map(({ id, type, function: { name, arguments: text } }) => ({
        id,
        type,
        function: { name, arguments: text },
      })),
    },
    ...calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content: result })),
  ];
}

import { z } from 'zod';
import type { ChatRequest } from '../../chat/chat-request.js';
import { checkBody, listOf, mustBe } from '../check-body.js';

const message = z.looseObject({ role: z.string(mustBe('a string')) }, mustBe('an object'));

const definition = z.looseObject(
  { name: z.string(mustBe('a string')).min(1, 'must not be empty') },
  mustBe('an object'),
);

const tool = z
  .looseObject({ function: definition.optional(), custom: definition.optional() }, mustBe('an object'))
  .refine((given) => given.type !== 'function' || given.function, {
    path: ['function'],
    error: 'is required',
  });

/** Only what the loop itself relies on. The rest is for the model server to judge. */
const chatBody = z.compile(
  z.looseObject(
    {
      model: z.string(mustBe('a string')).optional(),
      messages: listOf(message, 'an array of messages').refine(
        (list) => list.length > 0,
        'must have at least one message',
      ),
      tools: listOf(tool, 'an array').nullish(),
      tool_choice: z.union([z.string(), z.looseObject({})], mustBe('a string or an object')).nullish(),
      stream: z.boolean(mustBe('true or false')).nullish(),
      stream_options: z.looseObject({}, mustBe('an object')).nullish(),
      n: z.int(mustBe('a whole number')).min(1, 'must be at least 1').nullish(),
    },
    mustBe('a JSON object with "messages"'),
  ),
);

export function readChatRequest(body: unknown, toolGlobs: string[] | undefined): ChatRequest {
  const { messages, tools, tool_choice: toolChoice, ...fields } = checkBody(chatBody, body);
  return {
    messages,
    tools: tools ?? [],
    toolChoice: toolChoice ?? undefined,
    fields,
    toolGlobs,
  };
}

import { z } from 'zod';
import { checkBody, listOf, mustBe } from '../check-body.js';

const text = z.string(mustBe('a string'));

const call = z.looseObject(
  {
    id: text.nullish(),
    function: z.looseObject(
      { name: text, arguments: z.looseObject({}, mustBe('an object')).nullish() },
      mustBe('an object'),
    ),
  },
  mustBe('an object'),
);

const message = z.looseObject(
  {
    role: text,
    content: text.nullish(),
    images: listOf(z.string(mustBe('base64 text')), 'an array').nullish(),
    tool_calls: listOf(call, 'an array').nullish(),
  },
  mustBe('an object'),
);

const tool = z.looseObject(
  { function: z.looseObject({ name: text.min(1, 'must not be empty') }, mustBe('an object')) },
  mustBe('an object'),
);

/** Only what the translation and the loop rely on. The rest is for the model server to judge. */
const chatBody = z.looseObject(
  {
    model: text.nullish(),
    messages: listOf(message, 'an array of messages').nullish(),
    tools: listOf(tool, 'an array').nullish(),
    stream: z.boolean(mustBe('true or false')).nullish(),
    think: z.union([z.boolean(), z.string()], mustBe('true, false or a level such as "high"')).nullish(),
    format: z.union([z.enum(['json', '']), z.looseObject({})], mustBe('"json" or a JSON Schema')).nullish(),
    options: z.looseObject({}, mustBe('an object')).nullish(),
  },
  mustBe('a JSON object with "model" and "messages"'),
);

export type OllamaRequest = z.infer<typeof chatBody>;
export type OllamaMessage = z.infer<typeof message>;

export function readOllamaRequest(body: unknown): OllamaRequest {
  return checkBody(chatBody, body);
}

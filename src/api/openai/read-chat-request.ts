import { z } from 'zod';
import { GatewayError } from '../../base/errors.js';
import { formatPath } from '../../base/json.js';
import type { ChatRequest } from '../../chat/chat-request.js';

const MAX_GLOBS = 200;
const MAX_ITEMS = 20_000;

const mustBe = (what: string): { error: (issue: { input: unknown }) => string } => ({
  error: ({ input }) => (input === undefined ? `is required and must be ${what}` : `must be ${what}`),
});

/** The length is checked first: zod would otherwise write an issue for each of a million bad items. */
const listOf = <T>(item: z.ZodType<T>, what: string): z.ZodType<T[]> =>
  z
    .array(z.unknown(), mustBe(what))
    .max(MAX_ITEMS, `has more than the limit of ${MAX_ITEMS} items`)
    .pipe(z.array(item));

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
const chatBody = z.looseObject(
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
);

export function readChatRequest(body: unknown, toolsHeader: string | undefined): ChatRequest {
  const [issue] = chatBody.safeParse(body).error?.issues ?? [];
  if (issue) {
    const param = formatPath(issue.path);
    throw new GatewayError(`${param ? `"${param}"` : 'The request body'} ${issue.message}.`, {
      status: 400,
      code: 'invalid_request',
      ...(param ? { param } : {}),
    });
  }
  // The body itself, not zod's copy, which has its keys in another order.
  const { messages, tools, tool_choice: toolChoice, ...fields } = body as z.infer<typeof chatBody>;
  return {
    messages,
    tools: tools ?? [],
    toolChoice: toolChoice ?? undefined,
    fields,
    toolGlobs: readGlobs(toolsHeader),
  };
}

function readGlobs(header: string | undefined): string[] | undefined {
  if (!header) return undefined;
  if (header.toLowerCase() === 'none') return [];
  const globs = header.split(',').flatMap((glob) => glob.trim() || []);
  if (globs.length <= MAX_GLOBS) return globs;
  throw new GatewayError(`"X-Toolspan-Tools" has more than the limit of ${MAX_GLOBS} patterns.`, {
    status: 400,
    code: 'invalid_request',
  });
}

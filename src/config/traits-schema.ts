import { z } from 'zod';
import { count, flag } from './values.js';

const names = z.array(z.string().min(1));

/** The ways in which model servers differ in what they accept. One that is left out changes nothing. */
export const traitsSchema = z.strictObject({
  /** Fields of the request that are not sent. */
  drop_fields: names.optional(),
  /** The name under which the token limit is sent. */
  max_tokens_field: z.enum(['keep', 'max_tokens', 'max_completion_tokens']).optional(),
  /** `false`: a named choice is sent as that one tool and `required`. */
  named_tool_choice: flag.optional(),

  /** Fields of messages, their calls and their parts that are not sent: `field`, or `role.field`. */
  drop_message_fields: names.optional(),
  require_reasoning: flag.optional(),
  /** `safe` is `unique` and at most 40 plain characters; `nine` is `unique` and nine letters or digits. */
  call_ids: z.enum(['keep', 'unique', 'safe', 'nine']).optional(),
  /** Whether a tool message needs its tool's name. */
  name_results: flag.optional(),
  developer_role: flag.optional(),
  system_messages: z.enum(['anywhere', 'first', 'none']).optional(),
  alternate_turns: flag.optional(),
  /** `false`: content that is only text is sent as a string. */
  content_parts: flag.optional(),
  /** What stands beside calls for no text. */
  empty_content: z.enum(['keep', 'null', 'text']).optional(),

  /** JSON Schema keywords that are rewritten or left out. */
  drop_keywords: names.optional(),
  max_description: count.optional(),
  repair_client_tools: flag.optional(),
});

export type Traits = z.output<typeof traitsSchema>;

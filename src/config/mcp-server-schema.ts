import { z } from 'zod';
import { flag, headers, httpUrl, lowerCase, text, timeout } from './values.js';

export const MAX_INSTRUCTION_CHARS = 4000;

const hints = {
  /** Added to the system message when the tools are offered. */
  instructions: z.string().trim().max(MAX_INSTRUCTION_CHARS).optional(),
  /** Count in selection; and without one of them in the user's message, no instructions are added. */
  keywords: z.array(text.pipe(z.string().trim().min(1))).default([]),
};

export const mcpServerSchema = z
  .strictObject({
    enabled: flag.default(true),
    type: z.preprocess(lowerCase, z.enum(['stdio', 'http', 'sse'])).optional(),
    command: z.string().min(1).optional(),
    args: z.array(text).default([]),
    env: z.record(z.string(), text).default({}),
    inherit_env: flag.default(false),
    cwd: z.string().optional(),
    url: httpUrl.optional(),
    headers: headers.default({}),
    timeout: timeout.optional(),
    /** Exact names, as the server lists them. An empty `include_tools` includes all. */
    include_tools: z.array(z.string()).default([]),
    exclude_tools: z.array(z.string()).default([]),
    connect_timeout: timeout.default(120),
    /** `legacy` is MCP up to 2025-11-25, and `modern` is 2026-07-28. */
    protocol: z.preprocess(lowerCase, z.enum(['auto', 'legacy', 'modern'])).default('auto'),
    /** Folders or `file://` URIs. */
    roots: z.array(z.string().min(1)).default([]),
    /** Whether a client's own roots reach it. Default: only over 2026-07-28, where they hold for one request. */
    relay_roots: flag.optional(),
    /** Whether the model server answers its sampling when no client can. */
    use_model: flag.default(true),
    /** How long a client may take over one of its questions. */
    answer_timeout: timeout.default(600),
    ...hints,
    /** By exact name, as the server lists them. */
    per_tool: z.record(z.string(), z.strictObject(hints)).default({}),
  })
  .superRefine(({ enabled, type, command, url }, context) => {
    if (!enabled) return;
    if (!command === !url) {
      context.addIssue('expected either "command" (a local server) or "url" (a remote one)');
    } else if (type && (type === 'stdio') !== Boolean(command)) {
      context.addIssue(`expected "${type === 'stdio' ? 'command' : 'url'}", since "type" is "${type}"`);
    }
  });

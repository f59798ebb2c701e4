import { z } from 'zod';
import { flag, headers, headerValue, httpUrl, lowerCase, text, timeout } from './values.js';

export const MAX_INSTRUCTION_CHARS = 4000;

const hints = {
  /** Added to the system message when the tools are offered. */
  instructions: z.string().trim().max(MAX_INSTRUCTION_CHARS).optional(),
  /** Count in selection; and without one of them in the user's message, no instructions are added. */
  keywords: z.array(text.pipe(z.string().trim().min(1))).default([]),
};

const oauthSchema = z
  .strictObject({
    grant: z.enum(['authorization_code', 'client_credentials']).default('authorization_code'),
    /** Without it, a login registers a client. */
    client_id: text.optional(),
    client_secret: text.optional(),
    /** PKCS #8 in PEM, to sign with in place of a secret. */
    private_key: z.string().includes('BEGIN PRIVATE KEY', 'expected a PKCS #8 key in PEM').optional(),
    algorithm: z
      .string()
      .regex(/^[REP]S(256|384|512)$/, 'expected a name such as RS256 or ES256')
      .optional(),
    scopes: z
      .preprocess(
        (value: string | string[]) => (typeof value === 'string' ? value.split(' ').filter(Boolean) : value),
        z.array(z.string().min(1)),
      )
      .default([]),
    /** The authorization server. Default: the one that the MCP server names. */
    issuer: httpUrl.optional(),
    redirect_uri: httpUrl.optional(),
    client_name: z.string().min(1).optional(),
    client_metadata_url: httpUrl.optional(),
  })
  .superRefine(({ grant, client_id, client_secret, private_key }, context) => {
    if (!client_id && (client_secret ?? private_key)) context.addIssue('expected "client_id" too');
    else if (grant === 'client_credentials' && !client_secret && !private_key)
      context.addIssue('expected "client_id" with "client_secret" or "private_key"');
  });

export type OAuthConfig = z.output<typeof oauthSchema>;

const headerPatterns = z
  .array(
    z
      .string()
      .toLowerCase()
      .regex(/^([\w.-]+\*?|\*)$/, 'expected a header name, or the start of one and "*"'),
  )
  .default([]);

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
    bearer_token: headerValue.optional(),
    oauth: oauthSchema.optional(),
    /** The caller's headers that go with the caller's requests. */
    forward_headers: z.strictObject({ allow: headerPatterns, deny: headerPatterns }).prefault({}),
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
  .superRefine(({ enabled, type, command, url, oauth, bearer_token }, context) => {
    if (!enabled) return;
    if (oauth && bearer_token !== undefined)
      context.addIssue('expected only one of "oauth" and "bearer_token"');
    if (!command === !url) {
      context.addIssue('expected either "command" (a local server) or "url" (a remote one)');
    } else if (type && (type === 'stdio') !== Boolean(command)) {
      context.addIssue(`expected "${type === 'stdio' ? 'command' : 'url'}", since "type" is "${type}"`);
    }
  });

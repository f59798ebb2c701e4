import { z } from 'zod';
import { registrySchema } from './registry-schema.js';
import {
  count,
  flag,
  headers,
  headerValue,
  httpUrl,
  lowerCase,
  number,
  seconds,
  text,
  timeout,
} from './values.js';

const inferenceServer = z.strictObject({
  base_url: httpUrl.default('http://localhost:11434/v1'),
  api_key: headerValue.optional(),
  headers: headers.default({}),
  timeout: timeout.default(600),
  max_retries: number(z.int().min(0).max(10)).default(2),
  tool_images: flag.default(false),
});

const mcpServer = z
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
    connect_timeout: timeout.default(120),
  })
  .superRefine(({ enabled, type, command, url }, context) => {
    if (!enabled) return;
    if (!command === !url) {
      context.addIssue('expected either "command" (a local server) or "url" (a remote one)');
    } else if (type && (type === 'stdio') !== Boolean(command)) {
      context.addIssue(`expected "${type === 'stdio' ? 'command' : 'url'}", since "type" is "${type}"`);
    }
  });

const apiKey = z.string().regex(/^[\x21-\x7e]*$/, 'expected a key of ASCII characters without spaces');

const auth = z
  .strictObject({
    enabled: flag.optional(),
    api_keys: z
      .array(
        z.strictObject({
          key: apiKey.min(1, 'expected a key that is not empty'),
          name: z.string().optional(),
          permissions: z.literal('all').optional(),
        }),
      )
      .default([]),
  })
  .prefault({});

const cors = z
  .strictObject({
    enabled: flag.default(true),
    allow_origins: z.array(z.string()).default([]),
    allow_credentials: flag.default(false),
    allow_methods: z.array(z.string()).default(['*']),
    allow_headers: z.array(z.string()).default(['*']),
  })
  .prefault({});

const LOG_LEVEL_ALIASES = new Map<unknown, string>([
  ['warning', 'warn'],
  ['critical', 'error'],
]);

const logLevel = z.preprocess(
  (value: string) => LOG_LEVEL_ALIASES.get(lowerCase(value)) ?? lowerCase(value),
  z.enum(['debug', 'info', 'warn', 'error', 'silent']),
);

/** The native config. Times are seconds. Parsing its own output changes nothing. */
export const configSchema = z
  .strictObject({
    $schema: z.string().optional(),
    inference_server: inferenceServer.prefault({}),
    mcp_servers: z.record(z.string().min(1, 'expected a name that is not empty'), mcpServer).default({}),
    // Off unless mentioned, so that another bridge's file gives the tools that it gave there.
    registry: registrySchema.prefault({ enabled: false }),
    tools: z
      .strictObject({
        max_rounds: count.default(20),
        timeout: timeout.default(60),
        max_result_chars: count.default(100_000),
        startup_wait: seconds.default(8),
      })
      .prefault({}),
    storage: z
      .strictObject({
        url: z
          .string()
          .regex(/^(file:.|:memory:$)/, 'expected "file:<path>" or ":memory:"')
          .optional(),
      })
      .prefault({}),
    network: z
      .strictObject({
        host: z.string().min(1).default('127.0.0.1'),
        port: number(z.int().min(0).max(65_535)).default(8000),
        keep_alive: timeout.default(15),
        drain_timeout: seconds.default(10),
        max_body_mb: number(z.number().positive().max(500)).default(50),
        max_sessions: count.default(5000),
        session_timeout: timeout.default(3600),
      })
      .prefault({}),
    logging: z.strictObject({ log_level: logLevel.default('info') }).prefault({}),
    api_key: apiKey.optional(),
    security: z
      .strictObject({ auth, CORS: cors, allowed_hosts: z.array(z.string()).default([]) })
      .prefault({}),
  })
  .refine(({ api_key, security }) => !security.auth.enabled || api_key || security.auth.api_keys.length > 0, {
    path: ['security', 'auth', 'api_keys'],
    error: 'expected at least one key, since "enabled" is true',
  });

/** A config as it is written: every key is optional. */
export type ConfigInput = z.input<typeof configSchema>;
/** A config with its defaults filled in. */
export type Config = z.output<typeof configSchema>;
export type McpServerConfig = Config['mcp_servers'][string];
export type InferenceServerConfig = Config['inference_server'];

import { z } from 'zod';
import { registrySchema } from './registry-schema.js';
import { mcpServerSchema } from './mcp-server-schema.js';
import {
  defaultsSchema,
  inferenceServerSchema,
  inferenceServersSchema,
  samplingSchema,
} from './model-schema.js';
import { apiKey, securitySchema } from './security-schema.js';
import { telemetrySchema } from './telemetry-schema.js';
import { toolsSchema } from './tools-schema.js';
import { count, flag, httpUrl, lowerCase, number, seconds, timeout } from './values.js';

const LOG_LEVEL_ALIASES = new Map<unknown, string>([
  ['warning', 'warn'],
  ['critical', 'error'],
]);

const logLevel = z.preprocess(
  (value: string) => LOG_LEVEL_ALIASES.get(lowerCase(value)) ?? lowerCase(value),
  z.enum(['debug', 'info', 'warn', 'error', 'silent']),
);

/** Empty, or with a slash before it and none after. */
const urlPath = z
  .string()
  .regex(/^[\w.~/-]*$/, 'expected a path such as /tools-api')
  .overwrite((path) =>
    path
      .split('/')
      .flatMap((part) => (part ? `/${part}` : []))
      .join(''),
  );

/** The native config. Times are seconds. Parsing its own output changes nothing. */
export const configSchema = z
  .strictObject({
    $schema: z.string().optional(),
    inference_server: inferenceServerSchema.prefault({}),
    inference_servers: inferenceServersSchema.default({}),
    defaults: defaultsSchema.prefault({}),
    system_prompt: z.string().optional(),
    sampling: samplingSchema.prefault({}),
    mcp_servers: z
      .record(z.string().min(1, 'expected a name that is not empty'), mcpServerSchema)
      .default({}),
    // Off unless mentioned, so that another bridge's file gives the tools that it gave there.
    registry: registrySchema.prefault({ enabled: false }),
    tools: toolsSchema.prefault({}),
    conversations: z
      .strictObject({ max_turns: count.default(20), max_chars: count.default(1_000_000) })
      .prefault({}),
    openapi: z
      .strictObject({
        title: z.string().optional(),
        description: z.string().optional(),
        version: z.string().optional(),
        /** The server whose tools are also at `POST /{tool}`. */
        root_server: z.string().min(1).optional(),
      })
      .prefault({}),
    update_url: httpUrl.optional(),
    storage: z
      .strictObject({
        url: z
          .string()
          .regex(
            /^(file:.|:memory:$|postgres(ql)?:\/\/)/,
            'expected "file:<path>", "postgres://..." or ":memory:"',
          )
          .optional(),
      })
      .prefault({}),
    network: z
      .strictObject({
        host: z.string().min(1).default('127.0.0.1'),
        port: number(z.int().min(0).max(65_535)).default(8000),
        /** Where the per-server routes are. */
        path_prefix: urlPath.default(''),
        /** What a proxy strips from each path. */
        root_path: urlPath.default(''),
        tls: z
          .strictObject({ cert_file: z.string().min(1), key_file: z.string().min(1).optional() })
          .optional(),
        keep_alive: timeout.default(15),
        drain_timeout: seconds.default(10),
        max_body_mb: number(z.number().positive().max(500)).default(50),
        max_sessions: count.default(5000),
        session_timeout: timeout.default(3600),
      })
      .prefault({}),
    logging: z
      .strictObject({
        log_level: logLevel.default('info'),
        tool_arguments: flag.default(false),
        message_text: flag.default(false),
      })
      .prefault({}),
    telemetry: telemetrySchema.prefault({}),
    api_key: apiKey.optional(),
    security: securitySchema.prefault({}),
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

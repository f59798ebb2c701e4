import { z } from 'zod';
import { count, flag } from './values.js';

export const apiKey = z.string().regex(/^[\x21-\x7e]*$/, 'expected a key of ASCII characters without spaces');

const namedKey = z
  .strictObject({
    key: apiKey.min(1, 'expected a key that is not empty').optional(),
    key_sha256: z
      .string()
      .regex(/^[0-9a-f]{64}$/i, "expected the 64 hexadecimal digits of the key's SHA-256 hash")
      .optional(),
    name: z.string().optional(),
    /** Globs on qualified names. Default: every tool. */
    tools: z.array(z.string()).optional(),
    /** Globs on the names that callers give. Default: every model. */
    models: z.array(z.string()).optional(),
    requests_per_minute: count.optional(),
    admin: flag.default(false),
    /** MCP-Bridge's one value, which means no more than the defaults. */
    permissions: z.literal('all').optional(),
  })
  .refine(({ key, key_sha256 }) => !key !== !key_sha256, 'expected either "key" or "key_sha256"');

const auth = z
  .strictObject({
    enabled: flag.optional(),
    /** Static pages need a key too. */
    strict: flag.default(false),
    api_keys: z.array(namedKey).default([]),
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

export const securitySchema = z.strictObject({
  auth,
  CORS: cors,
  allowed_hosts: z.array(z.string()).default([]),
});

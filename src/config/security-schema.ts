import { z } from 'zod';
import { flag } from './values.js';

export const apiKey = z.string().regex(/^[\x21-\x7e]*$/, 'expected a key of ASCII characters without spaces');

const auth = z
  .strictObject({
    enabled: flag.optional(),
    /** Static pages need a key too. */
    strict: flag.default(false),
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

export const securitySchema = z.strictObject({
  auth,
  CORS: cors,
  allowed_hosts: z.array(z.string()).default([]),
});

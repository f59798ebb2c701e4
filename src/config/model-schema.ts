import { z } from 'zod';
import { PROVIDER_NAMES } from './providers.js';
import { traitsSchema } from './traits-schema.js';
import { count, flag, headers, headerValue, httpUrl, lowerCase, number, timeout } from './values.js';

export const DEFAULT_BASE_URL = 'http://localhost:11434/v1';

export const inferenceServerSchema = z.strictObject({
  base_url: httpUrl.default(DEFAULT_BASE_URL),
  /** Default: detected. */
  provider: z.preprocess(lowerCase, z.enum(PROVIDER_NAMES)).optional(),
  /** These win over the provider's profile, and over what is learnt. */
  traits: traitsSchema.default({}),
  api_key: headerValue.optional(),
  headers: headers.default({}),
  timeout: timeout.default(600),
  max_retries: number(z.int().min(0).max(10)).default(2),
  tool_images: flag.default(false),
});

const names = z.array(z.string().min(1));

const routedServer = inferenceServerSchema.extend({
  base_url: httpUrl,
  /** Globs on the names that it serves. Default: those that it lists. */
  models: names.optional(),
  aliases: z.record(z.string().min(1), z.string().min(1)).default({}),
  /** By glob on the model's name. A plain list is for every model. */
  fallbacks: z
    .union(
      [names.transform((list): Record<string, string[]> => ({ '*': list })), z.record(z.string(), names)],
      'expected a list of names, or an object of such lists',
    )
    .default({}),
});

export const inferenceServersSchema = z.record(
  z.string().regex(/^[^/]+$/, 'expected a name without "/"'),
  routedServer,
);

export type RoutedServerConfig = z.output<typeof routedServer>;

/** For chat requests that leave them out. */
export const defaultsSchema = z.strictObject({
  model: z.string().min(1).optional(),
  temperature: number(z.number().min(0)).optional(),
  max_tokens: count.optional(),
});

const score = number(z.number().min(0).max(1)).default(0.5);

export const samplingSchema = z.strictObject({
  timeout: timeout.default(60),
  models: z
    .array(z.strictObject({ model: z.string().min(1), intelligence: score, cost: score, speed: score }))
    .default([]),
});

import { z } from 'zod';
import { papersSchema } from './papers-schema.js';
import { flag, headerValue, httpUrl, timeout } from './values.js';

const ingestModel = z.strictObject({
  model: z.string().min(1),
  /** Default: the gateway's own model server. */
  base_url: httpUrl.optional(),
  api_key: headerValue.optional(),
  timeout: timeout.default(30),
});

export const registrySchema = z.strictObject({
  enabled: flag.default(true),
  ingest_model: ingestModel.optional(),
  papers: papersSchema.prefault({}),
});

export type RegistryConfig = z.output<typeof registrySchema>;

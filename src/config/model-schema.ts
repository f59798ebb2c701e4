import { z } from 'zod';
import { count, flag, headers, headerValue, httpUrl, lowerCase, number, timeout } from './values.js';

export const inferenceServerSchema = z.strictObject({
  base_url: httpUrl.default('http://localhost:11434/v1'),
  /** Default: detected. */
  provider: z.preprocess(lowerCase, z.enum(['ollama', 'openai', 'openrouter', 'deepseek'])).optional(),
  api_key: headerValue.optional(),
  headers: headers.default({}),
  timeout: timeout.default(600),
  max_retries: number(z.int().min(0).max(10)).default(2),
  tool_images: flag.default(false),
});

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

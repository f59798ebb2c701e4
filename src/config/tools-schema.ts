import { z } from 'zod';
import { count, flag, lowerCase, seconds, timeout } from './values.js';

export const toolsSchema = z.strictObject({
  max_rounds: count.default(20),
  timeout: timeout.default(60),
  max_result_chars: count.default(100_000),
  startup_wait: seconds.default(8),
  /** Gets a bare name that several servers share. */
  default_server: z.string().min(1).optional(),
  mode: z.preprocess(lowerCase, z.enum(['auto', 'native', 'prompt'])).default('auto'),
  max_offered: count.default(128),
  embedding_model: z.string().min(1).optional(),
  remember: flag.default(false),
});

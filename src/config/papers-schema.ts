import { z } from 'zod';
import { flag } from './values.js';

export const papersSchema = z.strictObject({
  folders: z.array(z.string().min(1)).default([]),
  allow_private_urls: flag.default(false),
});

export type PapersConfig = z.output<typeof papersSchema>;

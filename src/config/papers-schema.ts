import { z } from 'zod';
import { count, flag, headerValue, httpUrl, number, seconds, text, timeout } from './values.js';

const mineru = z
  .strictObject({
    command: z.string().min(1).optional(),
    /** `{input}` stands for the PDF, and `{output}` for the folder that is to get `paper.md`. */
    args: z.array(text).default(['parse', '{input}', '--output', '{output}']),
    env: z.record(z.string(), text).default({}),
    url: httpUrl.optional(),
    api_key: headerValue.optional(),
    /** Query parameters of the HTTP API, such as `tier`. */
    options: z.record(z.string(), text).default({}),
  })
  .refine(({ command, url }) => (command === undefined) !== (url === undefined), {
    error: 'expected either "command" or "url"',
  })
  .refine(({ args }) => ['{input}', '{output}'].every((slot) => args.some((arg) => arg.includes(slot))), {
    path: ['args'],
    error: 'expected arguments that hold {input} and {output}',
  });

export const papersSchema = z.strictObject({
  folders: z.array(z.string().min(1)).default([]),
  allow_private_urls: flag.default(false),
  max_file_mb: number(z.number().positive().max(1000)).default(50),
  max_pages: count.default(500),
  timeout: timeout.default(600),
  wait: seconds.default(2),
  poll_wait: seconds.default(20),
  /** JSON escapes can double a part, which must still fit the default `tools.max_result_chars`. */
  part_chars: number(z.int().min(100)).default(40_000),
  mineru: mineru.optional(),
});

export type PapersConfig = z.output<typeof papersSchema>;
export type MineruConfig = z.output<typeof mineru>;

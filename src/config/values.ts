import { z } from 'zod';

/** `${PORT}` gives text, so numbers and switches may be quoted. */
export const number = (schema: z.ZodType<number, number>): z.ZodType<number, number | string> =>
  z.preprocess(
    (value: number | string) => (typeof value === 'string' && value.trim() ? Number(value) : value),
    schema,
  );

export const flag = z.preprocess(
  (value: boolean | 'true' | 'false') => (value === 'true' ? true : value === 'false' ? false : value),
  z.boolean(),
);

export const lowerCase = (value: string): unknown =>
  typeof value === 'string' ? value.toLowerCase() : value;

// Node's timers overflow at 24.8 days.
export const seconds = number(z.number().min(0).max(2_000_000));
export const timeout = number(z.number().positive().max(2_000_000));
export const count = number(z.int().positive());
export const text = z.union([z.string(), z.number(), z.boolean()], 'expected text').transform(String);

export const httpUrl = z
  .url({ protocol: /^https?$/, error: 'expected a URL that begins with http:// or https://', abort: true })
  .refine((url) => !new URL(url).password && !new URL(url).username, {
    error: 'expected a URL without a user name or password; send them in "headers"',
  });

export const headerValue = text.pipe(z.string().regex(/^[\t\x20-\x7e]*$/, 'expected one line of ASCII text'));
const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'expected a header name, without spaces or ":"');
export const headers = z.record(headerName, headerValue);

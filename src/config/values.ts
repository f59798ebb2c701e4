import { z } from 'zod';

/** `${PORT}` gives text, so numbers and switches may be quoted. */
export const number = (schema: z.ZodType<number, number>): z.ZodType<number, number | string> =>
  z.preprocess(
    (value: number | string) => (typeof value === 'string' && value.trim() ? Number(value) : value),
    schema,
  );

const readSwitch = (text: string): unknown =>
  /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : text);

export const flag = z.preprocess(
  (value: boolean | 'true' | 'false') => (typeof value === 'string' ? readSwitch(value.trim()) : value),
  z.boolean(),
);

export const lowerCase = (value: string): unknown =>
  typeof value === 'string' ? value.trim().toLowerCase() : value;

/** A bad value stays as it is, for the schema to report. */
export const fromMilliseconds = (value: unknown): unknown =>
  Number(value) > 0 ? Number(value) / 1000 : value;

/** Node's timers overflow at 24.8 days. */
export const MAX_SECONDS = 2_000_000;
export const seconds = number(z.number().min(0).max(MAX_SECONDS));
export const timeout = number(z.number().positive().max(MAX_SECONDS));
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

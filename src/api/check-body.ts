import { z } from 'zod';
import { GatewayError } from '../base/errors.js';
import { formatPath } from '../base/json.js';

const MAX_ITEMS = 20_000;

export const mustBe = (what: string): { error: (issue: { input: unknown }) => string } => ({
  error: ({ input }) => (input === undefined ? `is required and must be ${what}` : `must be ${what}`),
});

/** The length is checked first: zod would otherwise write an issue for each of a million bad items. */
export const listOf = <T>(item: z.ZodType<T>, what: string): z.ZodType<T[]> =>
  z
    .array(z.unknown(), mustBe(what))
    .max(MAX_ITEMS, `has more than the limit of ${MAX_ITEMS} items`)
    .pipe(z.array(item));

/** Refuses a body that does not fit, naming the field. It returns the body itself: zod's copy has its keys in another order. */
export function checkBody<T>(schema: z.ZodType<T>, body: unknown): T {
  const [issue] = schema.safeParse(body).error?.issues ?? [];
  if (issue) {
    const param = formatPath(issue.path);
    throw new GatewayError(`${param ? `"${param}"` : 'The request body'} ${issue.message}.`, {
      status: 400,
      code: 'invalid_request',
      ...(param ? { param } : {}),
    });
  }
  return body as T;
}

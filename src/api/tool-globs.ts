import type { Request } from 'express';
import { GatewayError } from '../base/errors.js';
import { headerOf } from './exchange.js';

const MAX_GLOBS = 200;

/** What `X-Toolspan-Tools` narrows a chat's bridge tools to; `undefined` for no preference. */
export function toolGlobsOf(req: Request): string[] | undefined {
  const header = headerOf(req, 'x-toolspan-tools');
  if (!header) return undefined;
  if (header.toLowerCase() === 'none') return [];
  const globs = header.split(',').flatMap((glob) => glob.trim() || []);
  if (globs.length <= MAX_GLOBS) return globs;
  throw new GatewayError(`"X-Toolspan-Tools" has more than the limit of ${MAX_GLOBS} patterns.`, {
    status: 400,
    code: 'invalid_request',
  });
}

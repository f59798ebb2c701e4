import cors from 'cors';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { compileGlob } from '../../base/glob.js';

/**
 * Refuses browser requests from other origins unless they are allowed. Withholding the CORS headers
 * would not be enough: a page can send a POST that runs a tool without needing to read the answer.
 */
export function checkOrigin(config: Config['security']['CORS']): RequestHandler {
  const allowed = (config.enabled ? config.allow_origins : []).map((origin) =>
    compileGlob(origin.toLowerCase().replace(/\/$/, '')),
  );
  const addHeaders = cors({
    origin: true,
    credentials: config.allow_credentials,
    ...(config.allow_methods.includes('*') ? {} : { methods: config.allow_methods }),
    ...(config.allow_headers.includes('*') ? {} : { allowedHeaders: config.allow_headers }),
    exposedHeaders: [
      'mcp-session-id',
      'mcp-protocol-version',
      'retry-after',
      'x-request-id',
      'x-should-retry',
    ],
    maxAge: 600,
  });

  return (req, res, next): void => {
    const origin = req.headers.origin?.toLowerCase();
    if (origin === undefined ? !isEmbeddedElsewhere(req) : isOwnOrigin(req, origin)) return next();
    if (origin !== undefined && allowed.some((matches) => matches(origin))) return addHeaders(req, res, next);
    throw new GatewayError(
      `Browser requests from ${origin ?? 'another site'} are refused. To allow an origin, add it to "security.CORS.allow_origins" or CORS_ORIGINS.`,
      { status: 403, code: 'origin_not_allowed' },
    );
  };
}

function isOwnOrigin(req: Request, origin: string): boolean {
  // The browser's own word also holds behind a proxy that rewrites `Host`.
  return (
    req.headers['sec-fetch-site'] === 'same-origin' ||
    origin.replace(/^https?:\/\//, '') === req.headers.host?.toLowerCase()
  );
}

/** An `<img>` or `<script>` on another site sends no `Origin`. Following a link is fine. */
function isEmbeddedElsewhere({ headers }: Request): boolean {
  return headers['sec-fetch-site'] === 'cross-site' && headers['sec-fetch-dest'] !== 'document';
}

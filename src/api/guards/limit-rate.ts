import type { RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import type { RateWindows } from '../../store/rate-windows.js';
import { exchangeOf } from '../exchange.js';

/** Holds a key to its `requests_per_minute`. */
export function limitRate(windows: RateWindows): RequestHandler {
  return (_req, res, next): void => {
    const { callerId, grant } = exchangeOf(res);
    const limit = grant?.requestsPerMinute;
    if (limit === undefined) return next();
    void windows.count(callerId).then(({ requests, endsAt }): void => {
      if (res.destroyed) return;
      if (requests <= limit) return next();
      const seconds = Math.max(1, Math.ceil((endsAt - Date.now()) / 1000));
      const message = `This key is over its limit of ${limit} requests a minute ("requests_per_minute"). Try again in ${seconds} s.`;
      next(
        new GatewayError(message, {
          status: 429,
          code: 'rate_limit_exceeded',
          headers: { 'retry-after': String(seconds) },
        }),
      );
    });
  };
}

import type { RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import { VIA_HEADER } from '../../base/via-header.js';
import { headerOf } from '../exchange.js';

/** Refuses a request that this gateway sent itself, directly or through other gateways. */
export function refuseLoops(via: string): RequestHandler {
  return (req, _res, next) => {
    if (headerOf(req, VIA_HEADER)?.includes(via)) {
      throw new GatewayError(
        'This gateway is pointed at itself, which would loop forever. "inference_server.base_url" (or OPENAI_BASE_URL) must name the model server, not Toolspan.',
        { status: 508, code: 'gateway_loop', headers: { 'x-should-retry': 'false' } },
      );
    }
    next();
  };
}

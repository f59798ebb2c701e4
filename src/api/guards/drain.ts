import type { RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import { InFlight } from '../../base/in-flight.js';
import { isListening } from './is-listening.js';

/** Lets requests in flight finish at shutdown, and turns new ones away. */
export class Drain {
  readonly requests = new InFlight();
  #hasBegun = false;

  get hasBegun(): boolean {
    return this.#hasBegun;
  }

  begin(): void {
    this.#hasBegun = true;
  }

  guard(): RequestHandler {
    return (req, res, next) => {
      if (this.#hasBegun) {
        throw new GatewayError('This gateway is shutting down. Try again in a moment.', {
          status: 503,
          code: 'shutting_down',
          headers: { connection: 'close', 'retry-after': '1' },
        });
      }
      if (!isListening(req)) {
        this.requests.enter();
        res.on('close', () => this.requests.leave());
      }
      next();
    };
  }
}

import type { RequestHandler } from 'express';
import { Convoy } from '../base/convoy.js';

/** Requests that arrive together go on together. */
export function joinConvoy(): RequestHandler {
  const convoy = new Convoy();
  return (_req, res, next) => {
    void convoy.join().then(() => {
      // A response that is closed already would never tell the guards that it is over.
      if (!res.destroyed) next();
    });
  };
}

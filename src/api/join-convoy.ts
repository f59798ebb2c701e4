import type { RequestHandler } from 'express';
import { Convoy } from '../base/convoy.js';

/** POSTs that arrive together go on together. */
export function joinConvoy(): RequestHandler {
  const convoy = new Convoy();
  return (req, res, next) => {
    // A probe may close its side of the connection with its request, and can then only be answered at once.
    if (req.method !== 'POST') {
      next();
      return;
    }
    void convoy.join().then(() => {
      // A response that is closed already would never tell the guards that it is over.
      if (!res.destroyed) next();
    });
  };
}

import type { Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { Request, RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import { ANYONE, type Grant } from '../../tools/keyring.js';
import { exchangeOf } from '../exchange.js';
import { reachOf } from '../listen.js';

const PROXY_HEADER = /^(forwarded|via|x-forwarded-.*|x-real-ip)$/;
const LOOPBACK_HOST = /^(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/i;

/** Lets only an admin key pass; or, where there are no keys, someone on this machine. */
export const adminOnly: RequestHandler = (req, res, next): void => {
  const { grant } = exchangeOf(res);
  if (isAdmin(req, grant)) return next();
  const cure =
    grant === ANYONE
      ? 'Without keys, that is only for a gateway that listens on loopback and is reached without a proxy. Set "api_key"'
      : 'Use "api_key", or a key with "admin": true';
  throw new GatewayError(`This route needs admin rights. ${cure}.`, { status: 403, code: 'admin_required' });
};

export function isAdmin(req: Request, grant: Grant | undefined): boolean {
  return grant === ANYONE ? isDirectAndLocal(req) : grant?.isAdmin === true;
}

function isDirectAndLocal({ socket, headers, httpVersion }: Request): boolean {
  const bound = (socket as Socket & { server: Server }).server.address() as AddressInfo | null;
  // Left to its defaults, nginx adds no header, but it speaks HTTP/1.0.
  const isForwarded = httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name));
  return (
    bound !== null && reachOf(bound).isLoopback && !isForwarded && LOOPBACK_HOST.test(headers.host ?? '')
  );
}

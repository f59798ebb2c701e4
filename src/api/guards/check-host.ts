import { isIP } from 'node:net';
import type { RequestHandler } from 'express';
import { GatewayError } from '../../base/errors.js';
import { compileGlob } from '../../base/glob.js';

/**
 * For a gateway without keys. A web page can point its own DNS name at this machine and so pass
 * as same-origin; the `Host` header then still carries that name.
 */
export function checkHost(allowedHosts: readonly string[]): RequestHandler {
  const allowed = ['host.docker.internal', ...allowedHosts].map((host) => compileGlob(hostnameOf(host)));
  return (req, _res, next): void => {
    const host = hostnameOf(req.headers.host ?? '');
    // Nobody can register an address or a single label.
    if (!host.includes('.') || isIP(host) || allowed.some((matches) => matches(host))) return next();
    throw new GatewayError(
      `The host name "${host}" is refused, because this gateway has no API key and a web page could use that name to reach it. Add the name to "security.allowed_hosts", or set "api_key".`,
      { status: 403, code: 'host_not_allowed' },
    );
  };
}

function hostnameOf(host: string): string {
  return host
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[(.*)\]$/, '$1');
}

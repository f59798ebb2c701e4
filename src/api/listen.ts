import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Server as TlsServer } from 'node:tls';
import { codeOf, messageOf, StartupError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import { readTls } from './read-tls.js';

const REASONS = new Map([
  ['EADDRINUSE', 'the port is in use. Stop what uses it, or choose another with --port or "network.port"'],
  ['EACCES', 'this user may not open that port. Choose one above 1023 with --port or "network.port"'],
  ['EADDRNOTAVAIL', 'that is not an address of this machine. Check --host, "network.host" and HOST'],
  ['ENOTFOUND', 'that host name is unknown. Check --host, "network.host" and HOST'],
]);

export interface Reach {
  url: string;
  isLoopback: boolean;
}

export async function listen(server: Server, { host, port, tls }: Config['network']): Promise<Reach> {
  if (tls && server instanceof TlsServer) server.setSecureContext(readTls(tls));
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    throw new StartupError(
      `Cannot listen on ${host}:${port}: ${REASONS.get(codeOf(error) ?? '') ?? messageOf(error)}.`,
    );
  }
  return reachOf(server.address() as AddressInfo, tls ? 'https' : 'http');
}

/** How a client on this machine reaches a bound address, and whether only this machine can. */
export function reachOf(bound: Pick<AddressInfo, 'address' | 'port'>, scheme = 'http'): Reach {
  const address = bound.address === '0.0.0.0' || bound.address === '::' ? '127.0.0.1' : bound.address;
  return {
    url: `${scheme}://${address.includes(':') ? `[${address}]` : address}:${bound.port}`,
    isLoopback: /^(::ffff:)?127\.|^::1$/.test(bound.address),
  };
}

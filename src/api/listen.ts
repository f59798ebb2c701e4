import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, StartupError } from '../base/errors.js';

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

export async function listen(server: Server, { host, port }: { host: string; port: number }): Promise<Reach> {
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    throw new StartupError(
      `Cannot listen on ${host}:${port}: ${REASONS.get(codeOf(error) ?? '') ?? messageOf(error)}.`,
    );
  }
  return reachOf(server.address() as AddressInfo);
}

/** How a client on this machine reaches a bound address, and whether only this machine can. */
export function reachOf(bound: Pick<AddressInfo, 'address' | 'port'>): Reach {
  const address = bound.address === '0.0.0.0' || bound.address === '::' ? '127.0.0.1' : bound.address;
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound.port}`,
    isLoopback: /^(::ffff:)?127\.|^::1$/.test(bound.address),
  };
}

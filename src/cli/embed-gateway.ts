import { randomUUID } from 'node:crypto';
import { constants } from 'node:os';
import { GatewayClient } from '../client/gateway-client.js';
import type { LoadedConfig } from '../config/load-config.js';
import { createGateway, type Gateway } from '../gateway.js';
import { closeOnExit } from './close-on-exit.js';

/** A gateway for this command alone: silent, on a free loopback port, behind a key that nobody else has. */
export async function embedGateway({
  config,
  env,
}: LoadedConfig): Promise<{ gateway: Gateway; client: GatewayClient }> {
  const key = randomUUID();
  const gateway = await createGateway(
    {
      ...config,
      api_key: key,
      network: { ...config.network, host: '127.0.0.1', port: 0, tls: undefined, drain_timeout: 0 },
      logging: { ...config.logging, log_level: 'silent' },
    },
    { env },
  );
  closeOnExit(gateway);
  // Unlike a server, a command that is told to stop has not done its work.
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.on(signal, () => {
      process.on('exit', () => (process.exitCode = 128 + constants.signals[signal]));
    });
  // These commands end with their terminal, and their MCP servers with them.
  process.on('SIGHUP', () => process.emit('SIGTERM'));
  return { gateway, client: new GatewayClient(await gateway.listen(), key) };
}

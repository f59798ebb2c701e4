import type { LoadedConfig } from '../config/load-config.js';
import { createGateway } from '../gateway.js';
import { closeOnExit } from './close-on-exit.js';

/** Serves one MCP client on stdin and stdout, until stdin closes. The log goes to stderr. */
export async function serveStdio({ config, warnings, env }: LoadedConfig): Promise<void> {
  const gateway = await createGateway(config, { env });
  for (const warning of warnings) gateway.log.warn(warning);
  closeOnExit(gateway);
  await gateway.serveStdio(process.stdin, process.stdout);
  // Nobody is left to take the results of running calls.
  await gateway.close(AbortSignal.abort());
}

import type { FollowedSource } from './config-source.js';
import { startGateway } from './start-gateway.js';

/** Serves one MCP client on stdin and stdout, until stdin closes. The log goes to stderr. */
export async function serveStdio(source: FollowedSource): Promise<void> {
  const { gateway } = await startGateway(source);
  await gateway.serveStdio(process.stdin, process.stdout);
  // Nobody is left to take the results of running calls.
  await gateway.close(AbortSignal.abort());
}

import type { Gateway } from '../gateway.js';
import { banner } from './banner.js';
import type { FollowedSource } from './config-source.js';
import { startGateway } from './start-gateway.js';

export async function serve(source: FollowedSource): Promise<Gateway> {
  const { gateway, loaded } = await startGateway(source);
  try {
    process.stdout.write(banner({ ...loaded, url: await gateway.listen() }));
    return gateway;
  } catch (error) {
    await gateway.close();
    throw error;
  }
}

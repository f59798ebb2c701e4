import { banner } from './banner.js';
import type { FollowedSource } from './config-source.js';
import { startGateway } from './start-gateway.js';

export async function serve(source: FollowedSource): Promise<void> {
  const { gateway, loaded } = await startGateway(source);
  try {
    process.stdout.write(banner({ ...loaded, url: await gateway.listen() }));
  } catch (error) {
    await gateway.close();
    throw error;
  }
}

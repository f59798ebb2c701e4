import { banner } from './banner.js';
import type { ConfigSource } from './follow-config.js';
import { startGateway } from './start-gateway.js';

export async function serve(source: ConfigSource): Promise<void> {
  const { gateway, loaded } = await startGateway(source);
  try {
    process.stdout.write(banner({ ...loaded, url: await gateway.listen() }));
  } catch (error) {
    await gateway.close();
    throw error;
  }
}

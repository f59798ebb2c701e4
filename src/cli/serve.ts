import type { LoadedConfig } from '../config/load-config.js';
import { createGateway } from '../gateway.js';
import { banner } from './banner.js';
import { closeOnExit } from './close-on-exit.js';

export async function serve({ config, warnings, sources, env }: LoadedConfig): Promise<void> {
  const gateway = await createGateway(config, { env });
  for (const warning of warnings) gateway.log.warn(warning);
  closeOnExit(gateway);
  try {
    const url = await gateway.listen();
    process.stdout.write(banner({ url, config, sources }));
  } catch (error) {
    await gateway.close();
    throw error;
  }
}

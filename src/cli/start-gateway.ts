import type { LoadedConfig } from '../config/load-config.js';
import { createGateway, type Gateway } from '../gateway.js';
import { closeOnExit } from './close-on-exit.js';
import type { FollowedSource } from './config-source.js';
import { followConfig } from './follow-config.js';

/** A gateway that this process's signals reload and end. */
export async function startGateway(
  source: FollowedSource,
): Promise<{ gateway: Gateway; loaded: LoadedConfig }> {
  const loaded = await source.load();
  const gateway = await createGateway(loaded.config, { env: loaded.env });
  for (const warning of loaded.warnings) gateway.log.warn(warning);
  closeOnExit(gateway);
  followConfig(gateway, loaded.file, source);
  return { gateway, loaded };
}

import { loadConfig } from '../config/load-config.js';
import type { Setting } from '../config/settings.js';
import { createGateway } from '../gateway.js';
import { banner } from './banner.js';
import { closeOnExit } from './close-on-exit.js';

export interface ServeFlags {
  config?: string;
  host?: string;
  port?: string;
  logLevel?: string;
}

export async function serve(flags: ServeFlags): Promise<void> {
  const overrides: Setting[] = [
    { origin: '--host', path: ['network', 'host'], value: flags.host },
    { origin: '--port', path: ['network', 'port'], value: flags.port },
    { origin: '--log-level', path: ['logging', 'log_level'], value: flags.logLevel },
  ].filter(({ value }) => value !== undefined);
  const { config, warnings, file, env } = loadConfig({ file: flags.config, overrides });

  const gateway = await createGateway(config, { env });
  for (const warning of warnings) gateway.log.warn(warning);
  closeOnExit(gateway);
  try {
    const url = await gateway.listen();
    process.stdout.write(banner({ url, config, file }));
  } catch (error) {
    await gateway.close();
    throw error;
  }
}

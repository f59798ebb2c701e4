import type { RoutedServerConfig } from './model-schema.js';
import type { Config } from './schema.js';

/** The model servers by name: `inference_servers`, or else the one `inference_server`. */
export function modelServersOf(
  config: Pick<Config, 'inference_server' | 'inference_servers'>,
): [string, RoutedServerConfig][] {
  const several = Object.entries(config.inference_servers);
  return several.length > 0
    ? several
    : [['default', { ...config.inference_server, aliases: {}, fallbacks: {} }]];
}

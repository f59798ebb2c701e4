import type { LoadedConfig } from '../config/load-config.js';

export interface ConfigSource {
  /** Reads the config afresh, with the same flags. */
  load: () => Promise<LoadedConfig>;
  isWatched: boolean;
}

export interface FollowedSource extends ConfigSource {
  /** Every SIGHUP, also those that came during start-up. */
  hangUps: AsyncIterator<unknown>;
}

import { watchFile } from 'node:fs';
import { messageOf } from '../base/errors.js';
import type { Gateway } from '../gateway.js';
import type { FollowedSource } from './config-source.js';

const POLL_MS = 250;
/** Longer than a poll, so that a file is read only once its editor has finished writing it. */
const QUIET_MS = 400;

/** Reloads the config on SIGHUP and, with `--hot-reload`, whenever its file changes. */
export function followConfig(
  gateway: Gateway,
  file: string | undefined,
  { load, isWatched, hangUps }: FollowedSource,
): void {
  let reloading = Promise.resolve();
  const reload = (): void => {
    reloading = reloading
      .then(async () => {
        const { config, env, warnings, file: found } = await load();
        // Without its file the config would be the defaults, with no servers.
        if (found !== file)
          throw new Error(`It now comes from ${found ?? 'no file'}, not ${file ?? 'no file'}.`);
        await gateway.reload(config, env);
        for (const warning of warnings) gateway.log.warn(warning);
      })
      .catch((error: unknown) =>
        gateway.log.error(`The config was not reloaded, and the old one stays. ${messageOf(error)}`),
      );
  };
  void (async (): Promise<void> => {
    while (!(await hangUps.next()).done) reload();
  })();

  if (!isWatched) return;
  if (file === undefined) {
    gateway.log.warn('--hot-reload has no effect without a config file.');
    return;
  }
  let timer: NodeJS.Timeout | undefined;
  // Polled, since `fs.watch` loses a file that is replaced, as editors and mounted volumes do.
  watchFile(file, { interval: POLL_MS, persistent: false }, () => {
    clearTimeout(timer);
    timer = setTimeout(reload, QUIET_MS).unref();
  });
}

import { execFile } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT, tempFolder } from '../support/files.js';

export const INSTALL_TIMEOUT_MS = 600_000;

/** Set by the `npm run` around these tests, or meant for a gateway of the developer's own. */
const NOT_INHERITED =
  /^(npm_(?!config_(registry|cache|userconfig)$)|GIT_(DIR|INDEX)|OPENAI_|TOOLSPAN_|(HOST|PORT)$)/;

/** A user's shell: it reaches the package registry, but none of this checkout's tools. */
export const shellEnvironment = () => ({
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name))),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.endsWith(join('node_modules', '.bin')))
    .join(delimiter),
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
});

/** Returns the command's stdout, or fails with all that it printed. */
export function run(cwd: string, command: string, ...args: string[]) {
  return new Promise<string>((resolve, reject) => {
    execFile(command, args, { cwd, env: shellEnvironment(), timeout: INSTALL_TIMEOUT_MS }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

/** A repository with what a clone would hold if the working tree were committed now. */
export async function freshClone() {
  const clone = tempFolder();
  const files = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\0').filter((file) => file && existsSync(join(ROOT, file))))
    cpSync(join(ROOT, file), join(clone, file));
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
  await run(clone, 'git', 'init');
  await run(clone, 'git', 'add', '.');
  await run(clone, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-qm', 'Snapshot');
  return clone;
}

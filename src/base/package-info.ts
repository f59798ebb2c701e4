import { readFileSync } from 'node:fs';

/** The installed package's folder: the same number of levels up from `src/` and from `dist/`. */
export const PACKAGE_ROOT: URL = new URL('../../', import.meta.url);

export const VERSION: string = (
  JSON.parse(readFileSync(new URL('package.json', PACKAGE_ROOT), 'utf8')) as { version: string }
).version;

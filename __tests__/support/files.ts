import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onCleanup } from './cleanup.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A new folder that holds these files. An object is written as JSON. */
export function tempFolder(files: Record<string, string | Buffer | object> = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'toolspan-test-')));
  onCleanup(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

/** A path at which there is no file yet. */
export const newFile = () => join(tempFolder(), 'file');

export function linesOf(file: string) {
  return existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
}

/** Other people's test data, which is not part of this repository. */
export const outsideData = (...path: string[]) => join(process.env.TOOLSPAN_TEST_DATA ?? '', ...path);
export const describeWithData = process.env.TOOLSPAN_TEST_DATA ? describe : describe.skip;

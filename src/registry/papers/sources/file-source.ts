import { constants, type BigIntStats } from 'node:fs';
import { open, realpath, stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { codeOf } from '../../../base/errors.js';
import type { PapersConfig } from '../../../config/papers-schema.js';
import { RegistryError } from '../../registry-error.js';
import type { PaperSource } from '../paper.js';
import { checkSize, fileLimit, readLimited, type SizeLimit } from './read-limited.js';

const FOLDERS_KEY = '"registry.papers.folders"';

/** A regular file in one of the configured folders. A relative path is tried in each of them. */
export async function fileSource(path: string, config: PapersConfig): Promise<PaperSource> {
  if (config.folders.length === 0) {
    const message = `Paths are refused because no folder is set in ${FOLDERS_KEY}. Add the paper's folder there, or give a URL.`;
    throw new RegistryError(403, 'path_not_allowed', message);
  }
  const file = await locate(path, config.folders);
  const found = await stat(file, { bigint: true }).catch(() => undefined);
  if (!found?.isFile()) {
    throw new RegistryError(400, 'not_a_file', `${JSON.stringify(path)} is not a regular file.`);
  }
  const limit = fileLimit(config.max_file_mb);
  checkSize(Number(found.size), limit);
  return {
    key: `file ${found.ino} ${found.size} ${found.ctimeNs} ${file}`,
    read: (signal) =>
      readChecked({ file, found, limit }, signal).catch((error: unknown) => {
        if (error instanceof RegistryError) throw error;
        const message = `${JSON.stringify(path)} cannot be read (${codeOf(error) ?? 'unknown error'}).`;
        throw new RegistryError(422, 'unreadable_file', message);
      }),
  };
}

async function locate(path: string, folders: string[]): Promise<string> {
  const real = (name: string): Promise<string | undefined> => realpath(name).catch(() => undefined);
  const roots = (await Promise.all(folders.map(real))).filter((root) => root !== undefined);
  const spellings = [...roots, ...folders.map((folder) => resolve(folder))];
  for (const named of roots.map((root) => resolve(root, path))) {
    // What is not even named as inside is never touched: it could be a network share.
    const file = spellings.some((folder) => isInside(named, folder)) ? await real(named) : undefined;
    if (file !== undefined && roots.some((root) => isInside(file, root))) return file;
  }
  // One answer for "missing" and "outside", so that nothing is learnt about other files.
  const message = `There is no file ${JSON.stringify(path)} inside the folders set in ${FOLDERS_KEY}.`;
  throw new RegistryError(404, 'path_not_found', message);
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

async function readChecked(
  { file, found, limit }: { file: string; found: BigIntStats; limit: SizeLimit },
  signal: AbortSignal,
): Promise<Buffer> {
  // The file may have been swapped since the check: a link is not followed, and a FIFO does not block.
  const handle = await open(file, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const opened = await handle.stat({ bigint: true });
    if (!opened.isFile() || opened.ino !== found.ino || opened.dev !== found.dev) {
      throw new RegistryError(409, 'file_replaced', 'The file was replaced while it was opened. Try again.');
    }
    return await readLimited(handle.createReadStream({ signal, autoClose: false }), limit);
  } finally {
    await handle.close();
  }
}

import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CACHE = process.env.TOOLSPAN_TEST_CACHE ?? join(homedir(), '.cache', 'toolspan-tests');

/**
 * Installs packages, such as `@wong2/mcp-cli@2.0.0`, into a folder of their own outside the source
 * tree. The folder is reused by later runs, so give exact versions.
 */
export async function installPackages(...specs: string[]) {
  const folder = join(CACHE, specs.join('+').replace(/[^\w.@+-]/g, '_'));
  if (!existsSync(folder)) await installInto(folder, specs);
  return { folder, bin: (name: string) => join(folder, 'node_modules', '.bin', name) };
}

/** The folder appears whole or not at all, so an interrupted or parallel install does no harm. */
async function installInto(folder: string, specs: string[]) {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    writeFileSync(join(draft, 'package.json'), '{ "private": true }');
    const flags = ['--prefix', draft, '--ignore-scripts', '--no-audit', '--no-fund'];
    await promisify(execFile)('npm', ['install', ...flags, ...specs], { cwd: draft });
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

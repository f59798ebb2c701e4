import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CACHE = process.env.TOOLSPAN_TEST_CACHE ?? join(homedir(), '.cache', 'toolspan-tests');
const run = promisify(execFile);
const pythonIn = (folder: string) =>
  join(folder, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');

/**
 * Installs PyPI packages, such as `qiskit==2.6.3`, into a virtual environment outside the source tree.
 * It is reused by later runs, so give exact versions. It is moved once built, which breaks its console
 * scripts: run `python -m <module>` instead.
 */
export async function installPythonPackages(...specs: string[]) {
  const folder = join(CACHE, `python+${specs.join('+').replace(/[^\w.+-]/g, '_')}`);
  if (!existsSync(folder)) await installInto(folder, specs);
  return { folder, python: pythonIn(folder) };
}

/** The folder appears whole or not at all, so an interrupted or parallel install does no harm. */
async function installInto(folder: string, specs: string[]) {
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    await run('python3', ['-m', 'venv', draft]);
    await run(pythonIn(draft), ['-m', 'pip', 'install', '--quiet', '--no-compile', ...specs]);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const CACHE = process.env.TOOLSPAN_TEST_CACHE ?? join(homedir(), '.cache', 'toolspan-tests');
const UV = 'uv==0.13.15';
/** uv reads none of pip's settings. These say where packages come from. */
const PIP_TO_UV: Record<string, string> = {
  'index-url': 'UV_DEFAULT_INDEX',
  'extra-index-url': 'UV_INDEX',
  cert: 'SSL_CERT_FILE',
  'default-timeout': 'UV_HTTP_TIMEOUT',
};

const run = promisify(execFile);
const programIn = (folder: string, name: string) =>
  join(folder, process.platform === 'win32' ? `Scripts/${name}.exe` : `bin/${name}`);

/**
 * Installs PyPI packages, such as `qiskit==2.6.3`, into a virtual environment outside the source tree.
 * It is reused by later runs, so give exact versions.
 */
export const installPythonPackages = (...specs: string[]) => installPythonPackagesWithout([], ...specs);

/** The same, less some dependencies (by name) and whatever only they need. */
export async function installPythonPackagesWithout(excluded: string[], ...specs: string[]) {
  const parts = [...specs, ...excluded.map((name) => `no-${name}`)];
  const folder = await cached(parts, async (draft) => {
    const { uv, env } = await installUv();
    const options = { env: { ...process.env, ...env } };
    const excludes = join(draft, 'excludes.txt');
    await run(uv, ['venv', '--quiet', '--relocatable', '--python', 'python3', draft], options);
    writeFileSync(excludes, excluded.join('\n'));
    await run(
      uv,
      ['pip', 'install', '--quiet', '--python', draft, '--excludes', excludes, ...specs],
      options,
    );
  });
  return { folder, python: programIn(folder, 'python'), bin: (name: string) => programIn(folder, name) };
}

/** uv from PyPI, and the variables with which it uses pip's sources, our cache and the system's Python. */
export async function installUv() {
  const folder = await cached([UV], async (draft) => {
    await run('python3', ['-m', 'venv', draft]);
    await run(programIn(draft, 'python'), ['-m', 'pip', 'install', '--quiet', UV]);
  });
  const { stdout } = await run(programIn(folder, 'python'), ['-m', 'pip', 'config', 'list']);
  const env: Record<string, string> = { UV_CACHE_DIR: join(CACHE, 'uv'), UV_PYTHON_DOWNLOADS: 'never' };
  // pip lists the environment's settings first, and they win.
  for (const [, key = '', value = ''] of stdout.matchAll(/^\S+?\.([\w-]+)='(.*)'$/gm)) {
    const variable = PIP_TO_UV[key];
    if (variable) env[variable] ??= value.replaceAll('\\n', ' ').trim();
  }
  return { uv: programIn(folder, 'uv'), uvx: programIn(folder, 'uvx'), env };
}

/** The folder appears whole or not at all, so an interrupted or parallel install does no harm. */
async function cached(parts: string[], build: (draft: string) => Promise<void>) {
  const folder = join(CACHE, `python+${parts.join('+').replace(/[^\w.+-]/g, '_')}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(join(CACHE, 'python.draft-'));
  try {
    await build(draft);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

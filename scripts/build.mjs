// Installs and builds whatever is missing or stale, so that each npm script works alone in a fresh clone.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const at = (...path) => join(root, ...path);
const tsc = at('node_modules/typescript/bin/tsc');
const stamp = at('dist/.build-stamp');

function run(args) {
  // All to stderr: `npm pack` and `toolspan` itself own stdout.
  const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const lockfile = at('package-lock.json');
  const { packages } = JSON.parse(readFileSync(lockfile, 'utf8'));
  const { dependencies, devDependencies } = packages[''];
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = at('node_modules', name, 'package.json');
    return (
      existsSync(manifest) &&
      JSON.parse(readFileSync(manifest, 'utf8')).version === packages[`node_modules/${name}`].version
    );
  });
}

function sourceHash() {
  const hash = createHash('sha256');
  const sources = ['src', 'web'].flatMap((folder) =>
    readdirSync(at(folder), { recursive: true }).map((file) => join(folder, file)),
  );
  for (const file of ['package-lock.json', 'tsconfig.json', ...sources.sort()]) {
    if (statSync(at(file)).isFile()) hash.update(file).update(readFileSync(at(file)));
  }
  return hash.digest('hex');
}

if (!isInstalled()) {
  console.error('Installing dependencies...');
  // A global install from a git URL hands down settings that would send this one elsewhere.
  const here = ['--global=false', '--location=project', '--dry-run=false', '--prefix', root];
  run([
    process.env.npm_execpath,
    'ci',
    ...here,
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  ]);
}

const hash = sourceHash();
if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== hash) {
  console.error('Building...');
  rmSync(at('dist'), { recursive: true, force: true });
  run([tsc, '-p', 'tsconfig.json']);
  const { build } = await import('esbuild');
  await build({
    entryPoints: [at('web/main.tsx'), at('web/index.html')],
    loader: { '.html': 'copy' },
    outdir: at('dist/web'),
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    logLevel: 'warning',
  });
  chmodSync(at('dist/cli/main.js'), 0o755);
  writeFileSync(stamp, hash);
}

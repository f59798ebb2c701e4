import { once } from 'node:events';
import { mkdtempSync, symlinkSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { pinned, type Cores } from './cores.js';
import { startServer } from './start-server.js';

const PROGRAMS = ['floor', 'loopback', 'mcp-server', 'model'] as const;

/** What all contenders share. */
export interface Rig {
  folder: string;
  /** Without them nothing is pinned. */
  cores?: Cores;
  modelOrigin: string;
  program: (name: (typeof PROGRAMS)[number]) => string;
  close: () => Promise<void>;
}

export const inProject = (path: string): string =>
  fileURLToPath(new URL(`../../../${path}`, import.meta.url));

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Builds the benchmark's own programs into `folder`, and starts the model. */
export async function openRig(options: { folder: string; cores?: Cores; modelPort?: number }): Promise<Rig> {
  const { folder, cores, modelPort = await freePort() } = options;
  // Built beforehand, so that no TypeScript loader runs inside a measured process.
  await build({
    entryPoints: PROGRAMS.map((name) => inProject(`bench/gateways/programs/${name}.ts`)),
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  symlinkSync(inProject('node_modules'), join(folder, 'node_modules'));
  const program = (name: string): string => join(folder, `${name}.mjs`);
  const modelOrigin = `http://127.0.0.1:${modelPort}`;
  const model = await startServer(
    { command: pinned(cores?.load, [process.execPath, program('model'), String(modelPort)]) },
    { folder: mkdtempSync(join(folder, 'model-')), url: modelOrigin },
  ).catch((error: Error) => Promise.reject(new Error(`The scripted model ${error.message}`)));
  return { folder, cores, modelOrigin, program, close: model.stop };
}

import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pinned } from '../rig/cores.js';
import { freePort, type Rig } from '../rig/open-rig.js';
import { commandLineOf, descendantsOf } from '../rig/proc.js';
import { startServer, type Program } from '../rig/start-server.js';
import type { Endpoint, Setup, Start } from './contender.js';

export interface Context extends Setup {
  rig: Rig;
  port: string;
  key: string;
  modelUrl: string;
  mcpServer: { command: string; args: string[] };
}

export interface Launch extends Program, Partial<Omit<Endpoint, 'url'>> {
  /** Written as JSON into its working directory. */
  files?: Record<string, object>;
}

/** The process and its descendants, less the MCP server and its launchers. Forked workers stay. */
export function ownProcesses(pid: number): number[] {
  const isOwn = (line: string): boolean =>
    line === commandLineOf(pid) || !/\bmcp-server\.(mjs|ts)\b/.test(line);
  return [pid, ...descendantsOf(pid).filter((child) => isOwn(commandLineOf(child)))];
}

/** Starts a contender as `describe` says, in a folder of its own and on the gateway's core. */
export const launched =
  (describe: (context: Context) => Launch): Start =>
  async (rig, setup) => {
    const port = String(await freePort());
    const key = `sk-${randomUUID()}`;
    // Pinned again, since it would inherit the gateway's core.
    const server = [process.execPath, rig.program('mcp-server'), String(setup.tools)];
    const [command = '', ...args] = pinned(rig.cores?.load, server);
    const modelUrl = `${rig.modelOrigin}/v1`;
    const launch = describe({ ...setup, rig, port, key, modelUrl, mcpServer: { command, args } });
    const {
      files = {},
      headers = { authorization: `Bearer ${key}` },
      addsTools = false,
      chatFields,
    } = launch;

    const folder = mkdtempSync(join(rig.folder, 'contender-'));
    for (const [name, content] of Object.entries(files))
      writeFileSync(join(folder, name), JSON.stringify(content));
    const url = `http://127.0.0.1:${port}`;
    const program = { ...launch, command: pinned(rig.cores?.gateway, launch.command) };
    const { pid, startMs, stop } = await startServer(program, { folder, url, headers });
    return {
      url,
      headers,
      addsTools,
      chatFields,
      startMs,
      pids: () => ownProcesses(pid),
      stop: () => stop().then(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 })),
    };
  };

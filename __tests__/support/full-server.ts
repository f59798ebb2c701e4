import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';
import { ROOT } from './files.js';

export type Era = 'legacy' | 'modern';

/** An entry for `mcp_servers`: our own server with every MCP feature, which speaks this era. */
export async function fullServer(era: Era, transport: 'stdio' | 'http' = 'stdio', startsFile?: string) {
  const args = [
    join(ROOT, '__tests__/fixtures/full-server.mjs'),
    transport,
    era,
    ...(startsFile ? [startsFile] : []),
  ];
  if (transport === 'stdio') return { command: process.execPath, args };
  const child = spawn(process.execPath, args, { env: {}, stdio: ['pipe', 'pipe', 'inherit'] });
  onCleanup(() => child.kill('SIGKILL'));
  const [line] = await once(child.stdout, 'data');
  return { url: String(line).trim() };
}

import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onCleanup } from './cleanup.js';
import { ROOT } from './files.js';
import type { TestGateway } from './gateway.js';
import { serveRemotely } from './remote-server.js';
import { everythingServer } from './servers.js';
import { until } from './until.js';

export const TRANSPORTS = ['stdio', 'http', 'sse'] as const;
type Transport = (typeof TRANSPORTS)[number];

interface Oddities {
  /** Tool names by cursor; the first page is under `first`. */
  pages?: Record<string, { tools: string[]; nextCursor?: string | null }>;
  /** Written before every answer. */
  stdout?: string;
  /** Written at the start, followed by `stderrLines` lines of a kilobyte. */
  stderr?: string;
  stderrLines?: number;
  /** It exits with code 7 unless this file exists. */
  needs?: string;
  /** It is silent until this file exists. */
  waitsFor?: string;
  /** It starts a child, and notes both ids. Stubborn ones ignore SIGTERM and the end of stdin. */
  family?: { pidFile: string; isStubborn?: boolean };
}

/** An entry for `mcp_servers`: our own server, whose process misbehaves. */
export const oddServer = (oddities: Oddities = {}) => ({
  command: process.execPath,
  args: [join(ROOT, '__tests__/fixtures/odd-server.mjs'), JSON.stringify(oddities)],
});

/** An entry for `mcp_servers` that reaches a stdio program over this transport. */
export async function over(type: Transport, program: { command: string; args: string[] }) {
  return type === 'stdio' ? program : { type, url: (await serveRemotely(type, program)).url };
}

/** An untyped entry for server-everything, on its own implementation of this transport. */
export async function everythingOver(type: Transport) {
  if (type === 'stdio') return everythingServer();
  const preload = pathToFileURL(join(ROOT, '__tests__/fixtures/loopback-only.mjs')).href;
  const args = ['--import', preload, everythingServer().args[0], type === 'sse' ? 'sse' : 'streamableHttp'];
  // One of its tools returns its environment to anyone who asks.
  const child = spawn(process.execPath, args, { env: {}, stdio: ['ignore', 'pipe', 'ignore'] });
  onCleanup(() => child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const port = await until(() => /loopback port (\d+)\n/.exec(output)?.[1]);
  return { url: `http://127.0.0.1:${port}/${type === 'sse' ? 'sse' : 'mcp'}` };
}

export const toolNames = async ({ send }: TestGateway) =>
  (await send('/tools')).body.tools.map(({ name }) => name);

export const healthOf = async ({ send }: TestGateway, server: string) =>
  (await send('/health')).body.servers[server];

export const untilState = (gateway: TestGateway, server: string, state: string) =>
  until(async () => {
    const health = await healthOf(gateway, server);
    return health.state === state && health;
  });

import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import spawn from 'cross-spawn';
import { StartupError } from '../base/errors.js';
import { Log } from '../base/log.js';
import { Secrets } from '../config/redactor.js';
import type { Config, McpServerConfig } from '../config/schema.js';
import { logIn } from '../mcp/oauth/log-in.js';
import { mayUseOAuth } from '../mcp/oauth/may-use-oauth.js';
import { describeOAuthFailure } from '../mcp/oauth/oauth-flow.js';
import { openStore } from '../store/open-store.js';
import { IN_MEMORY } from '../store/sqlite-dialect.js';
import type { ConfigSource } from './config-source.js';

const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32.exe', 'url.dll,FileProtocolHandler'],
};

/** Logs in to one MCP server, for every gateway on the config's store. */
export async function login(source: ConfigSource, name: string): Promise<void> {
  const { config, env, warnings } = await source.load();
  const { redact } = new Secrets().add(config, env);
  for (const warning of warnings) console.error(redact(warning));
  const server = serverToLogInTo(config, name);
  // That the server is down until the login is no news.
  const log = Log.create({ level: 'error', stream: process.stderr, redact });
  const store = await openStore(config.storage.url, log);
  try {
    const status = await logIn({ name, config: server, env, via: randomUUID(), store, redact, log, visit });
    if (status.error) throw new StartupError(`The tokens are stored, but ${status.error}`);
    console.log(`Logged in to "${name}". Gateways on this store connect by themselves.`);
  } catch (error) {
    if (error instanceof StartupError) throw error;
    throw new StartupError(redact(`MCP server "${name}": ${describeOAuthFailure(error)}.`), { cause: error });
  } finally {
    process.stdin.destroy();
    await store.close();
  }
}

function serverToLogInTo({ mcp_servers: servers, storage }: Config, name: string): McpServerConfig {
  const server = Object.hasOwn(servers, name) ? servers[name] : undefined;
  if (!server)
    throw new StartupError(
      `There is no MCP server "${name}". Servers: ${Object.keys(servers).join(', ') || 'none'}.`,
    );
  if (!server.url)
    throw new StartupError(`MCP server "${name}" has no "url". Only remote servers have a login.`);
  if (!mayUseOAuth(server))
    throw new StartupError(
      `MCP server "${name}" is set up with other credentials. To log in, give it "oauth": {}.`,
    );
  if (server.oauth?.grant === 'client_credentials')
    throw new StartupError(`MCP server "${name}" needs no login: it uses client credentials.`);
  if (storage.url === IN_MEMORY)
    throw new StartupError(
      'A store in memory cannot pass a login on. Set "storage.url" to a file or PostgreSQL.',
    );
  return { ...server, enabled: true };
}

function visit(url: URL, offer: (redirected: string) => boolean): void {
  console.log(`Log in at:\n\n${url.href}\n`);
  console.log('If your browser is on another machine, paste the address that it ends up at here.');
  createInterface({ input: process.stdin, terminal: false }).on('line', (line) => {
    if (line.trim() && !offer(line.trim()))
      console.error('That is not the answer to this login. Paste the whole address, with its "state".');
  });
  if (!process.stdout.isTTY || !process.stdin.isTTY || process.env.SSH_CONNECTION) return;
  const [command = 'xdg-open', ...args] = OPENERS[process.platform] ?? [];
  // Where no browser opens, the printed address serves.
  spawn(command, [...args, url.href], { stdio: 'ignore', detached: true })
    .on('error', () => undefined)
    .unref();
}

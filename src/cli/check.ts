import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, StartupError } from '../base/errors.js';
import { Log } from '../base/log.js';
import type { GatewayClient } from '../client/gateway-client.js';
import type { ServerState } from '../client/shapes.js';
import type { LoadedConfig } from '../config/load-config.js';
import { modelServersOf } from '../config/model-servers.js';
import { Secrets } from '../config/redactor.js';
import { ModelServer } from '../models/model-server.js';
import { fetchModels } from '../models/routing/model-list.js';
import type { ConfigSource } from './config-source.js';
import { embedGateway } from './embed-gateway.js';
import { Screen } from './screen.js';

interface Finding {
  kind: 'config' | 'mcp_server' | 'model_server';
  name: string;
  status: 'ok' | 'warning' | 'failed' | 'skipped';
  /** For a failure: what happened, and what to do. */
  detail: string;
  stderr?: string[] | undefined;
}

const KINDS = { config: 'Config', mcp_server: 'MCP server', model_server: 'Model server' };
const MODEL_TIMEOUT_S = 15;
const POLL_MS = 100;

/** Tries the config and all that it names. Progress goes to stderr, and the findings to stdout. */
export async function check(source: ConfigSource, { asJson }: { asJson: boolean }): Promise<void> {
  const progress = new Screen(process.stderr);
  const findings: Finding[] = [];
  try {
    const loaded = await source.load();
    const name = loaded.sources.join(' + ') || 'defaults';
    findings.push({ kind: 'config', name, status: 'ok', detail: 'valid' });
    // A server that is off for want of a variable was meant to run.
    for (const detail of loaded.warnings)
      findings.push({
        kind: 'config',
        name,
        status: detail.includes('is disabled until') ? 'failed' : 'warning',
        detail,
      });

    const { gateway, client } = await embedGateway(loaded);
    const tried = await Promise.all([
      tryMcpServers(client, progress),
      tryModelServers(loaded, progress),
    ]).finally(() => gateway.close());
    findings.push(...tried.flat());
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    findings.push(
      ...error.message
        .split('\n')
        .map((detail): Finding => ({ kind: 'config', name: '', status: 'failed', detail })),
    );
  }

  const failures = findings.filter(({ status }) => status === 'failed');
  process.exitCode = failures.length > 0 ? 1 : 0;
  if (asJson)
    process.stdout.write(`${JSON.stringify({ ok: failures.length === 0, checks: findings }, null, 2)}\n`);
  else show(findings, failures);
}

async function tryMcpServers(client: GatewayClient, progress: Screen): Promise<Finding[]> {
  const told = new Map<string, string>();
  for (;;) {
    await sleep(POLL_MS);
    const servers = await client.servers();
    for (const [name, { state }] of servers) {
      if (told.get(name) !== state) progress.line(`MCP server ${name}: ${state}`, 'dim');
      told.set(name, state);
    }
    if (servers.every(([, { state }]) => state !== 'connecting'))
      return servers.map(([name, state]) => findingOf(name, state));
  }
}

function findingOf(name: string, { state, tools, transport = '', error = '', stderr }: ServerState): Finding {
  if (state === 'connected')
    return { kind: 'mcp_server', name, status: 'ok', detail: `${tools} tools, ${transport}` };
  if (state === 'disabled') return { kind: 'mcp_server', name, status: 'skipped', detail: 'disabled' };
  const hasCure = /\. [A-Z]/.test(error);
  const cure = error.includes('did not start')
    ? ' Run its command by hand to see why, and check its "args" and "env".'
    : ' Check its "url", and that it is running.';
  return { kind: 'mcp_server', name, status: 'failed', detail: error + (hasCure ? '' : cure), stderr };
}

function tryModelServers({ config, env }: LoadedConfig, progress: Screen): Promise<Finding[]> {
  const { redact } = new Secrets().add(config, env);
  const log = Log.create({ level: 'silent', stream: process.stderr, redact });
  return Promise.all(
    modelServersOf(config).map(async ([, own]): Promise<Finding> => {
      const server = new ModelServer({
        ...own,
        max_retries: 0,
        timeout: Math.min(own.timeout, MODEL_TIMEOUT_S),
      });
      const about = { kind: 'model_server', name: server.url } as const;
      progress.line(`Model server ${server.url}: connecting`, 'dim');
      try {
        const { length } = await fetchModels(server, {
          log,
          via: 'check',
          signal: new AbortController().signal,
        });
        if (length > 0) return { ...about, status: 'ok', detail: `${length} models` };
        return {
          ...about,
          status: 'failed',
          detail: 'It lists no model. Load or pull one, and check that its URL ends in /v1.',
        };
      } catch (error) {
        return { ...about, status: 'failed', detail: redact(messageOf(error)) };
      } finally {
        await server.close();
      }
    }),
  );
}

function show(findings: readonly Finding[], failures: readonly Finding[]): void {
  const screen = new Screen(process.stdout);
  screen.table(
    findings.map(({ status, kind, name, detail }) => [
      status === 'failed' ? 'FAILED' : status,
      KINDS[kind],
      name,
      detail,
    ]),
  );
  for (const { name, stderr } of failures) {
    if (stderr) screen.line(`\n${name} last wrote:\n${stderr.map((line) => `  ${line}`).join('\n')}`, 'dim');
  }
  screen.line(
    failures.length > 0 ? `\n${failures.length} failed.` : '\nEverything works.',
    failures.length > 0 ? 'red' : 'green',
  );
}

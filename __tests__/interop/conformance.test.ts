import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { installConformance, NODE_PACKAGE } from '../support/conformance.js';
import { tempFolder } from '../support/files.js';
import { fullServer } from '../support/full-server.js';
import { startGateway } from '../support/gateway.js';

let modules: string;

beforeAll(async () => {
  modules = await installConformance();
}, 300_000);

/** The checks of each required scenario. */
async function runSuite(url: string, revision: string) {
  const suite = join(modules, '@modelcontextprotocol/conformance');
  const results = tempFolder();
  const args = [
    join(suite, 'dist/index.js'),
    'server',
    '--url',
    url,
    '--requirements',
    revision,
    '-o',
    results,
  ];
  await new Promise((resolve) =>
    execFile(join(modules, NODE_PACKAGE, 'bin/node'), args, { cwd: results, timeout: 150_000 }, resolve),
  );
  const required: string[] = parse(readFileSync(join(suite, `requirements/${revision}.yaml`), 'utf8')).server;
  return required.map((scenario) => {
    const folder = readdirSync(results).find((name) => new RegExp(`^server-${scenario}-\\d{4}-`).test(name));
    return { scenario, checks: JSON.parse(readFileSync(join(results, folder!, 'checks.json'), 'utf8')) };
  });
}

test.each([
  { revision: '2025-11-25', scenarios: 30, era: 'legacy', transport: 'stdio' },
  { revision: '2025-11-25', scenarios: 30, era: 'modern', transport: 'http' },
  { revision: '2026-07-28', scenarios: 37, era: 'modern', transport: 'stdio' },
  { revision: '2026-07-28', scenarios: 37, era: 'modern', transport: 'http' },
] as const)(
  'every server scenario that $revision requires passes through the gateway, to a $era server over $transport',
  async ({ revision, scenarios, era, transport }) => {
    // One check needs a call to fail because the client cannot sample, so the model must not stand in.
    const fixture = { ...(await fullServer(era, transport)), use_model: false };
    const { url } = await startGateway({ mcp_servers: { fixture } });

    const results = await runSuite(`${url}/mcp`, revision);

    const faults = results.flatMap(({ scenario, checks }) =>
      checks
        .filter(({ status }) => status === 'FAILURE' || status === 'WARNING')
        .map(({ id, status, errorMessage }) => `${scenario}: ${id}: ${status}: ${errorMessage}`),
    );
    expect(faults).toEqual([]);
    expect(results.filter(({ checks }) => checks.some(({ status }) => status === 'SUCCESS'))).toHaveLength(
      scenarios,
    );
  },
  180_000,
);

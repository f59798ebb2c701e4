import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { installConformance, NODE_PACKAGE } from '../support/conformance.js';
import { ROOT, tempFolder } from '../support/files.js';
import { startModel } from '../support/scripted-model.js';

const AT_ONCE = 3;

let modules: string;

beforeAll(async () => {
  modules = await installConformance();
}, 300_000);

async function faultsIn(scenario: string, revision: string, modelUrl: string) {
  const results = tempFolder();
  const command = `"${process.execPath}" "${join(ROOT, '__tests__/fixtures/conformance-client.mjs')}"`;
  const args = [
    join(modules, '@modelcontextprotocol/conformance/dist/index.js'),
    ...['client', '--command', command, '--scenario', scenario, '--spec-version', revision, '-o', results],
  ];
  const options = { cwd: results, timeout: 60_000, env: { PATH: process.env.PATH, MODEL_URL: modelUrl } };
  await new Promise((resolve) => execFile(join(modules, NODE_PACKAGE, 'bin/node'), args, options, resolve));
  const file = readdirSync(results, { recursive: true, encoding: 'utf8' }).find((name) =>
    name.endsWith('checks.json'),
  );
  const checks = file ? JSON.parse(readFileSync(join(results, file), 'utf8')) : [];
  const faults = checks
    .filter(({ status }) => status === 'FAILURE' || status === 'WARNING')
    .map(
      ({ id, status, errorMessage, description }) =>
        `${scenario}: ${id}: ${status}: ${errorMessage ?? description}`,
    );
  return checks.some(({ status }) => status === 'SUCCESS')
    ? faults
    : [...faults, `${scenario}: no check passed`];
}

test.each([
  { revision: '2025-11-25', scenarios: 18 },
  { revision: '2026-07-28', scenarios: 32 },
])(
  'the gateway passes the client scenarios that $revision requires',
  async ({ revision, scenarios }) => {
    const model = await startModel();
    const requirements = join(modules, `@modelcontextprotocol/conformance/requirements/${revision}.yaml`);
    const waiting: string[] = parse(readFileSync(requirements, 'utf8')).client;
    expect(waiting).toHaveLength(scenarios);

    const faults: string[] = [];
    const work = async () => {
      for (let next; (next = waiting.shift());) faults.push(...(await faultsIn(next, revision, model.url)));
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));

    expect(faults).toEqual([]);
  },
  600_000,
);

import { join } from 'node:path';
import { runToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { closedPort } from '../support/http.js';
import { fixtureServer } from '../support/servers.js';
import { oddServer } from '../support/upstreams.js';
import { until } from '../support/until.js';

async function check(config: object | string, ...flags: string[]) {
  const run = await runToolspan(['check', ...flags], { cwd: tempFolder({ 'config.json': config }) });
  run.model.always({ raw: { data: [{ id: 'small' }] } });
  return { code: await run.exited, ...run.output };
}

test('a working set-up passes, with progress on stderr', async () => {
  const { code, stdout, stderr } = await check({
    mcp_servers: { own: fixtureServer(), off: { enabled: false } },
  });
  expect(stdout).toMatch(
    /ok +MCP server +own +8 tools, stdio\nskipped +MCP server +off +disabled\nok +Model server .* 1 models\n\nEverything works/,
  );
  expect(stderr).toContain('MCP server own: connected');
  expect(code).toBe(0);
});

test('each failure has its cure, and --json gives them to a script', async () => {
  const closed = `http://127.0.0.1:${await closedPort()}`;
  const mcp_servers = {
    missing: { command: 'no-such-program' },
    crashing: oddServer({ needs: join(tempFolder(), 'absent'), stderr: 'No database\n' }),
    remote: { url: `${closed}/mcp` },
    unset: { command: '${NOT_SET}' },
  };
  const { code, stdout } = await check(
    { inference_server: { base_url: `${closed}/v1` }, mcp_servers },
    '--json',
  );
  const { ok, checks } = JSON.parse(stdout);
  expect([code, ok]).toEqual([1, false]);
  expect(checks.filter(({ status }) => status === 'failed')).toMatchObject([
    { kind: 'config', detail: expect.stringContaining('NOT_SET') },
    { name: 'missing', detail: expect.stringContaining("give the command's full path") },
    {
      name: 'crashing',
      detail: expect.stringContaining('Run its command by hand'),
      stderr: expect.arrayContaining(['No database']),
    },
    { name: 'remote', detail: expect.stringContaining('Check its "url"') },
    { kind: 'model_server', detail: expect.stringContaining('Start it') },
  ]);
});

test('a config that is not valid is a finding too', async () => {
  expect(await check('{ "tools": { "timeout": "soon" } }')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/FAILED +Config .*config.json:1: tools.timeout/),
  });
});

test('a check that is interrupted does not pass', async () => {
  const mute = { command: process.execPath, args: ['-e', 'setTimeout(() => {}, 30_000)'] };
  const cwd = tempFolder({ 'config.json': { mcp_servers: { mute } } });
  const { child, output, exited } = await runToolspan(['check'], { cwd });
  await until(() => output.stderr.includes('mute: connecting'));
  child.kill('SIGINT');
  expect(await exited).toBe(130);
  expect(output.stdout).toBe('');
  expect(output.stderr).not.toContain('Error');
});

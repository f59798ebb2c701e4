import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { until } from '../support/until.js';
import { healthOf, oddServer } from '../support/upstreams.js';

test('lines on stdout that are not MCP messages are skipped', async () => {
  const stdout = 'Listening...\r\n\n{"level":"info"}\n42\n{broken\n{"jsonrpc":"2.0","id":999,"result":{}}\n';
  const { send } = await startGateway({ mcp_servers: { up: oddServer({ stdout }) } });
  expect((await send('/tools/steps', {})).body).toBe('done');
});

test('of a flood on stderr only the last lines are kept, shortened', async () => {
  const gateway = await startGateway({ mcp_servers: { up: oddServer({ stderrLines: 10_000 }) } });
  const stderr = await until(async () => {
    const lines = (await healthOf(gateway, 'up')).stderr;
    return lines.at(-1).startsWith('line 10000 ') && lines.length === 20 && lines;
  });
  expect(stderr.map((line) => line.length)).toEqual(Array(20).fill(500));
  expect((await gateway.send('/tools/steps', {})).body).toBe('done');
});

test('a secret that a server prints is hidden in /health and the log', async () => {
  const token = 'very-secret-token-1234';
  const gateway = await startGateway({
    logging: { log_level: 'debug' },
    mcp_servers: { up: { ...oddServer({ stderr: `using ${token}\n` }), env: { SERVICE_TOKEN: token } } },
  });
  const [line] = await until(async () => (await healthOf(gateway, 'up')).stderr);
  expect(line).toMatch(/^using /);
  expect(line + JSON.stringify(gateway.logs)).not.toContain(token);
});

test('a large result passes; one over 64 MB is an error that names the limit', async () => {
  const { send } = await startGateway({ mcp_servers: { up: oddServer() } });
  expect((await send('/tools/big', { megabytes: 12 })).body.length).toBe(12 * 2 ** 20);
  expect((await send('/tools/big', { megabytes: 65 })).text).toContain('over the limit of 64 MB');
  expect((await send('/tools/steps', {})).body).toBe('done');
});

test('a server runs in its "cwd"', async () => {
  const cwd = tempFolder();
  const { send } = await startGateway({ mcp_servers: { up: { ...oddServer(), cwd } } });
  expect((await send('/tools/folder', {})).body).toBe(cwd);
});

describe("a child's environment", () => {
  const safe = { PATH: '/bin', HOME: '/home/a', LC_ALL: 'C', no_proxy: 'intranet', UV_CACHE_DIR: '/cache' };
  const rest = { OPENAI_API_KEY: 'sk-12345678', UV_PUBLISH_TOKEN: 'abcdefgh', DATABASE_URL: 'file:a' };
  const env = { OWN: '$HOME; stays text', HOME: '/home/b' };

  test.each([
    { holds: 'the safe base and its "env"', inherit_env: false, expected: { ...safe, ...env } },
    { holds: 'everything with "inherit_env"', inherit_env: true, expected: { ...safe, ...rest, ...env } },
  ])('holds $holds', async ({ inherit_env, expected }) => {
    const mcp_servers = { up: { ...oddServer(), env, inherit_env } };
    const { send } = await startGateway({ mcp_servers }, { env: { ...safe, ...rest } });
    // macOS adds a variable of its own to every process.
    const { __CF_USER_TEXT_ENCODING, ...seen } = (await send('/tools/environment', {})).body;
    expect(seen).toEqual(expected);
  });
});

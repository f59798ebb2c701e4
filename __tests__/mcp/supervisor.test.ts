import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linesOf, newFile, tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { closedPort } from '../support/http.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';
import { healthOf, oddServer, toolNames, untilState } from '../support/upstreams.js';

test('servers that fail do not stop the others, and /health says why each did', async () => {
  const folder = tempFolder({ script: '' });
  const gateway = await startGateway({
    mcp_servers: {
      missing: { command: 'toolspan-no-such-command' },
      unsplit: { command: 'toolspan-no-such-command --flag' },
      plain: { command: join(folder, 'script') },
      homeless: { ...fixtureServer(), cwd: join(folder, 'absent') },
      crashing: oddServer({ needs: newFile(), stderr: '\x1b[31mno database\x1b[0m\n' }),
      silent: { ...oddServer({ waitsFor: newFile() }), connect_timeout: 0.2 },
      refusing: { url: `http://127.0.0.1:${await closedPort()}/mcp` },
      off: { ...oddServer(), enabled: false },
      good: fixtureServer(),
    },
  });
  const down = (why: string) => ({ state: 'down', tools: 0, error: expect.stringContaining(why) });

  expect((await gateway.send('/tools/echo', { text: 'hi' })).body).toBe('hi');
  expect((await gateway.send('/health')).body).toMatchObject({
    status: 'ok',
    servers: {
      missing: down('MCP server "missing" did not start: command "toolspan-no-such-command" not found.'),
      unsplit: down('Put its arguments in "args"'),
      plain: down('is not executable'),
      homeless: down('absent does not exist'),
      crashing: { ...down('exited with code 7'), stderr: expect.arrayContaining(['no database']) },
      silent: down('Raise its "connect_timeout"'),
      refusing: down('ECONNREFUSED'),
      off: { state: 'disabled', tools: 0 },
      good: { state: 'connected', transport: 'stdio' },
    },
  });
});

test('a server that keeps failing is retried until it starts, and is warned of once', async () => {
  const needs = newFile();
  const gateway = await startGateway({ mcp_servers: { up: oddServer({ needs, stderr: 'try\n' }) } });
  await until(async () => (await healthOf(gateway, 'up')).stderr.length >= 3);
  writeFileSync(needs, '');

  expect(await untilState(gateway, 'up', 'connected')).not.toHaveProperty('error');
  expect(await toolNames(gateway)).toContain('steps');
  expect(gateway.logs.filter(({ level }) => level === 'warn')).toHaveLength(1);
});

test('a read-only call that keeps killing its server is run three times at most', async () => {
  const { send } = await startGateway({ mcp_servers: { up: fixtureServer() } });
  const file = newFile();
  expect((await send('/tools/crash_reading', { file, times: 9 })).text).toContain('exited with code 3');
  expect(linesOf(file)).toHaveLength(3);
});

describe('during start-up', () => {
  async function startSlowly(startupWait: number) {
    const waitsFor = newFile();
    const gateway = await startGateway(
      {
        tools: { startup_wait: startupWait },
        mcp_servers: { slow: oddServer({ waitsFor }), quick: fixtureServer() },
      },
      { waitForServers: false },
    );
    await untilState(gateway, 'quick', 'connected');
    return { gateway, release: () => writeFileSync(waitsFor, '') };
  }

  test('a request waits for the first connections', async () => {
    const { gateway, release } = await startSlowly(60);
    gateway.gateway.server.once('request', release);
    expect(await toolNames(gateway)).toEqual(expect.arrayContaining(['steps', 'echo']));
  });

  test('a request waits no longer than "tools.startup_wait"', async () => {
    const { gateway } = await startSlowly(0.1);
    expect(await toolNames(gateway)).toContain('echo');
    expect(await healthOf(gateway, 'slow')).toEqual({ state: 'connecting', tools: 0 });
  });

  test('/ready is 503 until every server has had its first try', async () => {
    const { gateway, release } = await startSlowly(0);
    expect(await gateway.send('/ready')).toMatchObject({ status: 503, body: { status: 'starting' } });
    release();
    await gateway.gateway.ready;
    expect(await gateway.send('/ready')).toMatchObject({ status: 200, body: { status: 'ready' } });
  });
});

test('a server that is down keeps its names across a restart, so no call lands on another', async () => {
  const storage = { url: `file:${newFile()}` };
  const first = await startGateway({ storage, mcp_servers: { a: fixtureServer(), b: fixtureServer() } });
  const names = await toolNames(first);
  await first.gateway.close();

  const mcp_servers = { a: { command: 'toolspan-no-such-command' }, b: fixtureServer() };
  const second = await startGateway({ storage, mcp_servers });
  const echo = (name: string) => second.send(`/tools/${name}`, { text: 'hi' });

  expect(await toolNames(second)).toEqual(names);
  expect((await echo('echo')).body.detail).toContain('Call it by its full name: a__echo, b__echo.');
  expect((await echo('a__echo')).text).toContain('The tool was not run, because its server is down.');
  expect((await echo('b__echo')).body).toBe('hi');
});

test.each([
  { setting: '"tools.timeout"', tools: { timeout: 0.1 }, own: {} },
  { setting: '"timeout" of server "up"', tools: {}, own: { timeout: 0.1 } },
])('a call that outlasts $setting is cancelled, and the error names it', async ({ setting, tools, own }) => {
  const { send } = await startGateway({ tools, mcp_servers: { up: { ...fixtureServer(), ...own } } });
  const file = newFile();

  expect((await send('/tools/meet', { file, lines: 9 })).text).toContain(
    JSON.stringify(setting).slice(1, -1),
  );
  await until(() => linesOf(file).includes('cancelled'));
});

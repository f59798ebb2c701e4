import { appendFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createGateway } from '../src/index.js';
import { ask } from './support/chat.js';
import { onCleanup } from './support/cleanup.js';
import { runToolspan, serveToolspan } from './support/command.js';
import { linesOf, newFile, tempFolder } from './support/files.js';
import { fullServer } from './support/full-server.js';
import { openAiClient, startGateway } from './support/gateway.js';
import { send, serveHttp } from './support/http.js';
import { connectMcp } from './support/mcp-clients.js';
import { isRunning } from './support/processes.js';
import { relayClient } from './support/relay-client.js';
import { chunk, repeatResults, sse, startModel } from './support/scripted-model.js';
import { fixtureServer } from './support/servers.js';
import { until } from './support/until.js';
import { oddServer, toolNames } from './support/upstreams.js';

const only = (...include_tools: string[]) => ({ ...fixtureServer(), include_tools });

async function start(config) {
  const gateway = await startGateway(config);
  return { ...gateway, reload: (change) => gateway.gateway.reload({ ...gateway.gateway.config, ...change }) };
}

describe('a reload', () => {
  test('restarts only the changed server, ends a removed one, and tells MCP clients', async () => {
    const pids = { same: newFile(), changed: newFile(), removed: newFile() };
    const [same, changed, removed] = Object.values(pids).map((pidFile) => oddServer({ family: { pidFile } }));
    const gateway = await start({ mcp_servers: { same, changed, removed } });
    const client = await connectMcp(`${gateway.url}/sse`);
    const old = [...linesOf(pids.changed), ...linesOf(pids.removed)];

    await gateway.reload({
      mcp_servers: { same, changed: { ...changed, env: { A: 'b' } }, added: only('count') },
    });

    await until(async () => (await client.list()).some(({ name }) => name === 'count'));
    await until(() => !old.some(isRunning));
    expect(Object.values(pids).map((file) => linesOf(file).filter(isRunning).length)).toEqual([2, 2, 0]);
    expect(linesOf(pids.same)).toHaveLength(2);
    expect(Object.keys((await gateway.send('/health')).body.servers)).toEqual(['same', 'changed', 'added']);
    expect(client.heard.listChanges).toBeGreaterThan(0);
  });

  test.each([
    ['changed', { up: only('echo') }],
    ['removed', {}],
  ])('lets a running call finish on a server that is %s, which can come back', async (_, mcp_servers) => {
    const file = newFile();
    const gateway = await start({ mcp_servers: { up: only('meet') } });
    const call = gateway.send('/tools/meet', { file, lines: 2 });
    await until(() => linesOf(file).length > 0);
    await gateway.reload({ mcp_servers });
    expect(await toolNames(gateway)).not.toContain('meet');
    appendFileSync(file, 'go on\n');
    expect((await call).body).toBe('met');
    await gateway.reload({ mcp_servers: { up: only('count') } });
    expect(await toolNames(gateway)).toEqual(['count']);
  });

  test('while the model thinks sends its calls to the new instance, or refuses those that are gone', async () => {
    const gateway = await start({ mcp_servers: { up: only('echo', 'count') } });
    gateway.model.script(async () => {
      await gateway.reload({ mcp_servers: { up: only('echo') } });
      return {
        calls: [
          { name: 'echo', args: { text: 'new' } },
          { name: 'count', args: { file: newFile() } },
        ],
      };
    }, repeatResults);
    expect((await ask(gateway.openai, 'whole')).text).toMatch(/^new\|Error: .* no longer offers this tool/);
  });

  test('revokes and narrows keys at once, in open sessions too, and hides new secrets', async () => {
    const keys = (...api_keys) => ({ security: { auth: { api_keys } } });
    const gateway = await start({
      mcp_servers: { up: only('echo', 'count') },
      ...keys({ key: 'first-key' }, { key: 'second-key' }),
    });
    const client = await connectMcp(`${gateway.url}/sse?key=first-key`);
    await gateway.reload(keys({ key: 'first-key', tools: ['up__echo'] }, { key: 'third-key' }));
    expect((await client.list()).map(({ name }) => name)).toEqual(['echo']);
    expect(
      (await gateway.send('/tools', undefined, { headers: { authorization: 'Bearer second-key' } })).status,
    ).toBe(401);
    gateway.gateway.log.info('third-key');
    await until(() => gateway.logs.at(-1).message === '***');
  });

  test.each([
    ['/sse', 'legacy'],
    ['/mcp', 'legacy'],
    ['/mcp', 'modern'],
  ] as const)('ends what a revoked or narrowed key hears at %s, %s', async (path, era) => {
    const uri = 'test://watched-resource';
    const keys = (...api_keys) => ({ api_key: 'admin-key', security: { auth: { api_keys } } });
    const gateway = await start({
      mcp_servers: { full: await fullServer('legacy') },
      ...keys({ key: 'revoked-key' }, { key: 'narrowed-key' }),
    });
    const admin = await relayClient(`${gateway.url}/sse`, { key: 'admin-key' });
    for (const key of ['revoked-key', 'narrowed-key'])
      await (await relayClient(gateway.url + path, { key, era })).subscribe(uri);

    await gateway.reload(keys({ key: 'narrowed-key', tools: ['other__*'] }));

    await until(async () => (await admin.call('subscriptions')) === `+${uri} -${uri}`);
  });

  test("closes a revoked key's MCP stream, and no other", async () => {
    const keys = (...names) => ({ security: { auth: { api_keys: names.map((key) => ({ key })) } } });
    const gateway = await start(keys('kept-key', 'revoked-key'));
    const [kept, revoked] = [
      await connectMcp(`${gateway.url}/sse?key=kept-key`),
      await fetch(`${gateway.url}/sse?key=revoked-key`),
    ];
    await gateway.reload(keys('kept-key'));
    await expect(revoked.text()).rejects.toThrow('terminated');
    expect(await kept.list()).toEqual([]);
  });

  test('in quick succession, while servers start, leaves the last config and one instance', async () => {
    const pidFile = newFile();
    const up = (turn: number) => ({ ...oddServer({ family: { pidFile } }), env: { TURN: String(turn) } });
    const { gateway, send } = await startGateway({ mcp_servers: { up: up(0) } }, { waitForServers: false });
    const edits = [{ up: up(1) }, {}, { up: up(2), more: only('echo') }, { up: up(3) }];
    await Promise.all(edits.map((mcp_servers) => gateway.reload({ ...gateway.config, mcp_servers })));
    await gateway.ready;
    await until(() => linesOf(pidFile).filter(isRunning).length === 2);
    expect((await send('/health')).body.servers).toEqual({
      up: expect.objectContaining({ state: 'connected' }),
    });
  });

  test('that a shutdown overtakes leaves no process behind', async () => {
    const pidFile = newFile();
    const up = (turn: number) => ({ ...oddServer({ family: { pidFile } }), env: { TURN: String(turn) } });
    const { gateway, reload } = await start({ mcp_servers: { up: up(0) } });
    const reloads = [1, 2].map((turn) => reload({ mcp_servers: { up: up(turn), [`new${turn}`]: up(turn) } }));
    await Promise.all([...reloads, gateway.close(), reload({ mcp_servers: { late: up(3) } })]);
    await until(() => !linesOf(pidFile).some(isRunning));
  });

  test('before listen() starts each server once', async () => {
    const pidFile = newFile();
    const config = {
      storage: { url: ':memory:' },
      network: { port: 0 },
      logging: { log_level: 'error' },
      inference_server: { base_url: (await startModel()).url },
    } as const;
    const gateway = await createGateway({ ...config, mcp_servers: { up: only('echo') } });
    onCleanup(() => gateway.close());
    const up = oddServer({ family: { pidFile } });
    await gateway.reload({ ...config, mcp_servers: { up, added: only('count') } });
    const url = await gateway.listen();
    await gateway.ready;
    expect((await send(`${url}/tools`)).body.tools.map(({ name }) => name)).toContain('count');
    expect(linesOf(pidFile)).toHaveLength(2);
  });

  test('applies changed instructions and keywords', async () => {
    const up = (instructions: string, tool: string) => ({
      mcp_servers: {
        up: { ...only('echo', 'count', 'meet'), instructions, per_tool: { [tool]: { keywords: ['hello'] } } },
      },
    });
    const { model, openai, reload } = await start({ ...up('Old.', 'count'), tools: { max_offered: 2 } });
    model.always({ text: 'Hi.' });
    await ask(openai, 'whole');
    await reload(up('New.', 'meet'));
    await ask(openai, 'whole');
    expect(
      model.bodies.map(({ messages, tools }) => [messages[0].content.slice(-4), tools[0].function.name]),
    ).toEqual([
      ['Old.', 'count'],
      ['New.', 'meet'],
    ]);
  });

  test('never removes the last key, and names what needs a restart', async () => {
    const gateway = await start({ api_key: 'only-key' });
    await expect(gateway.reload({ api_key: undefined })).rejects.toThrow('would open the gateway');
    await gateway.reload({ system_prompt: 'New.' });
    await until(() =>
      gateway.logs.some(({ message }) => message === 'Changes to "system_prompt" need a restart.'),
    );
  });
});

describe('the command', () => {
  async function serve(args: string[]) {
    const cwd = tempFolder({ 'config.json': { mcp_servers: { up: only('echo') } } });
    const run = await serveToolspan(args, { cwd });
    const file = join(cwd, 'config.json');
    /** As editors do: by replacing the file. */
    const save = (text: string) => (writeFileSync(`${file}.new`, text), renameSync(`${file}.new`, file));
    return {
      ...run,
      file,
      save,
      tools: async () => (await send(`${run.url}/tools`)).body.tools.map(({ name }) => name).join(),
    };
  }

  test.each(['--hot-reload', 'SIGHUP'])(
    'with %s keeps the old config through a broken edit, and takes the next',
    async (how) => {
      const { child, output, file, save, tools } = await serve(how === 'SIGHUP' ? [] : [how]);
      const signal = () => how === 'SIGHUP' && child.kill('SIGHUP');

      save('{ "mcp_servers": ');
      signal();
      await until(() => /the old one stays.*config.json:1/.test(output.stderr));
      rmSync(file);
      signal();
      await until(() => output.stderr.includes('now comes from no file'));
      expect(await tools()).toBe('echo');

      save(JSON.stringify({ mcp_servers: { up: only('count') } }));
      signal();
      await until(async () => (await tools()) === 'count');
    },
  );

  test('takes a SIGHUP that comes while it starts as a request to reload', async () => {
    const tools = ['echo', 'count'];
    const configs = await serveHttp((_req, res) => {
      if (tools.length === 2) child.kill('SIGHUP');
      res.end(JSON.stringify({ mcp_servers: { up: only(tools.shift()!) } }));
    });
    const { child, output } = await runToolspan([], { env: { MCP_BRIDGE__CONFIG__HTTP_URL: configs.url } });
    const url = await until(() => /listening on (\S+)\n/.exec(output.stdout)?.[1]);

    await until(() => output.stderr.includes('The config was reloaded'));
    await until(async () => (await send(`${url}/tools`)).body.tools[0]?.name === 'count');
    expect(child.signalCode).toBeNull();
  });

  test.each([
    ['lets a stream finish', '30', true],
    ['cuts a stream at the deadline', '0.2', false],
  ])('on SIGTERM %s', async (_, seconds, finishes) => {
    const { child, url, model, exited } = await serve(['--network.drain_timeout', seconds]);
    let upstream;
    model.script((_request, res) => void (upstream = res).write(sse(chunk({ content: 'Half' }))));
    const reply = ask(openAiClient(url), 'streamed').then(
      ({ text }) => text,
      () => 'cut',
    );
    await until(() => upstream);
    child.kill('SIGTERM');
    if (finishes) {
      await until(async () => (await send(`${url}/ready`)).status === 503);
      upstream.end(sse(chunk({ content: ' and half' }, 'stop'), '[DONE]'));
    }
    expect([await reply, await exited]).toEqual([finishes ? 'Half and half' : 'cut', 0]);
  });
});

describe('/admin/servers', () => {
  test('disables, enables and restarts a server', async () => {
    const pidFile = newFile();
    const gateway = await start({ mcp_servers: { up: oddServer({ family: { pidFile } }) } });
    const act = (action) => gateway.send(`/admin/servers/up/${action}`, {});

    expect((await act('disable')).body).toEqual({ name: 'up', state: 'disabled', tools: 0 });
    await until(() => !linesOf(pidFile).some(isRunning));
    expect((await act('restart')).status).toBe(409);
    await gateway.reload({});
    expect((await gateway.send('/admin/servers')).body.servers).toMatchObject([{ state: 'disabled' }]);

    await Promise.all([act('enable'), act('enable')]);
    expect((await act('restart')).body.state).toBe('connected');
    expect(linesOf(pidFile)).toHaveLength(6);
    await until(() => linesOf(pidFile).filter(isRunning).length === 2);
  });

  test('says why a server cannot be switched', async () => {
    const { send } = await start({ mcp_servers: { blank: { enabled: false } } });
    expect(await send('/admin/servers/other/enable', {})).toMatchObject({
      status: 404,
      text: expect.stringContaining('Servers: blank'),
    });
    expect(await send('/admin/servers/blank/enable', {})).toMatchObject({
      status: 409,
      text: expect.stringContaining('Mend the config'),
    });
  });
});

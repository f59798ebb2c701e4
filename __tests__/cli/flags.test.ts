import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ask } from '../support/chat.js';
import { runToolspan, serveToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { openAiClient } from '../support/gateway.js';
import { send } from '../support/http.js';
import { serveRemotely } from '../support/remote-server.js';
import { startModel } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const fixture = fixtureServer();
/** Writes down its arguments and environment, then is the fixture server. */
const STAND_IN = `#!/bin/sh\nprintf '%s\\n' "$@" > argv; env > env\nexec "${fixture.command}" "${fixture.args[0]}"\n`;

function folderWithStandIn(name, files) {
  const cwd = tempFolder({ [name]: STAND_IN, ...files });
  chmodSync(join(cwd, name), 0o755);
  return { cwd, lines: (file) => readFileSync(join(cwd, file), 'utf8').trim().split('\n') };
}

test("an mcpo command line serves the command after --, with the flags' variables", async () => {
  const { cwd, lines } = folderWithStandIn('server', { 'my.env': 'A=file\nB=file' });
  const flags = ['-k', 'secret', '-e', 'A=x=y', '--env-path', 'my.env', '--hot-reload', '--network.port=0'];
  const { url, output } = await serveToolspan([...flags, '--', './server', '-h', '--port', '1'], { cwd });

  const init = { headers: { authorization: 'Bearer secret' } };
  expect((await send(`${url}/tools/echo`, { text: 'hi' }, init)).body).toBe('hi');
  expect((await send(`${url}/tools`)).status).toBe(401);
  expect(lines('argv')).toEqual(['-h', '--port', '1']);
  expect(lines('env')).toEqual(expect.arrayContaining(['A=x=y', 'B=file']));
  expect(output.stderr).toContain('--hot-reload has no effect');
  expect(output.stdout).toMatch(/Gadget registry +off/);
});

test('a URL after -- gets the type and the headers', async () => {
  const remote = await serveRemotely('sse', fixture);
  const { url } = await serveToolspan(['--server-type', 'SSE', '-H', '{"X-A": "b"}', '--', remote.url]);
  expect((await send(`${url}/tools/echo`, { text: 'hi' })).body).toBe('hi');
  expect(remote.requests[0]).toMatchObject({ method: 'GET', headers: { 'x-a': 'b' } });
});

test("ollama-mcp-bridge's flags choose the model server and the prompt", async () => {
  const model = await startModel();
  model.script({ text: 'Hello' });
  const flags = ['--ollama-url', new URL(model.url).origin, '--system-prompt', 'Be brief'];
  const { url } = await serveToolspan([...flags, '--upstream-header', 'X-A: b:c'], {
    env: { OPENAI_API_KEY: 'sk-1' },
  });

  expect((await ask(openAiClient(url), 'whole')).text).toBe('Hello');
  const { body, headers } = model.requests.at(-1);
  expect(body.messages[0]).toEqual({ role: 'system', content: 'Be brief' });
  expect([headers['x-a'], headers.authorization]).toEqual(['b:c', undefined]);
});

test('an image is run by docker, with its secrets off the command line', async () => {
  const mcp_servers = { a: { image: 'mcp/x:1', args: ['--flag'], env: { TOKEN: 'hunter2', PATH: '/app' } } };
  const { cwd, lines } = folderWithStandIn('docker', { 'any.json': { mcp_servers } });
  const { url } = await serveToolspan(['any.json'], {
    cwd,
    env: { PATH: cwd + delimiter + process.env.PATH },
  });

  expect((await send(`${url}/tools/echo`, { text: 'hi' })).body).toBe('hi');
  expect(lines('argv').join(' ')).toBe('run -i --rm -e TOKEN -e PATH=/app mcp/x:1 --flag');
  expect(lines('env')).toContain('TOKEN=hunter2');
});

test('stdio takes the same flags, and writes only MCP messages to stdout', async () => {
  const { child, output, exited } = await runToolspan([
    'stdio',
    '--reload',
    '--',
    fixture.command,
    ...fixture.args,
  ]);
  const say = (message) => child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const clientInfo = { name: 'test', version: '1' };
  say({
    id: 1,
    method: 'initialize',
    params: { protocolVersion: '2025-11-25', capabilities: {}, clientInfo },
  });
  await until(() => output.stdout);
  say({ method: 'notifications/initialized' });
  say({ id: 2, method: 'tools/call', params: { name: 'echo', arguments: { text: 'hi' } } });
  await until(() => output.stdout.includes('"id":2'));
  child.stdin.end();

  expect(await exited).toBe(0);
  const messages = output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(messages.find(({ id }) => id === 2).result.content[0].text).toBe('hi');
});

test.each([
  [['-h', '0.0.0.0'], 'Write --host 0.0.0.0'],
  [['--version', '2.0'], 'Write --api-version 2.0'],
  [['--api-key', ''], '--api-key: expected a key that is not empty'],
  [['--security.auth.enable', 'true'], 'Did you mean "enabled"?'],
  [['-K', 'key.pem'], '--ssl-keyfile needs --ssl-certfile'],
  [['--'], 'command or URL after --'],
])('%j stops the command and says what to write', async (args, expected) => {
  const { exited, output } = await runToolspan(args);
  expect(await exited).toBe(1);
  expect(output.stderr).toContain(expected);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deferred } from '../../src/base/wait.js';
import { ask } from '../support/chat.js';
import { runToolspan, serveToolspan } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';
import { openAiClient } from '../support/gateway.js';
import { send, serveHttp } from '../support/http.js';
import { until } from '../support/until.js';

async function finish(args, files = {}) {
  const { exited, output } = await runToolspan(args, { cwd: tempFolder(files) });
  return { code: await exited, ...output };
}

test('--version prints the version of the package', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await finish(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test('--help lists the flags', async () => {
  const { code, stdout } = await finish(['--help']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/--config.*--host.*--port.*--log-level/s);
});

test.each([
  ['a mistyped flag', ['--prot', '1'], {}, /Did you mean --port/],
  ['a bad flag value', ['--port', 'x'], {}, /--port: network.port: expected a number/],
  ['a missing file', ['--config', 'no.json'], {}, /no.json cannot be read: there is no such file/],
  ['broken JSON', [], { 'config.json': '{\n"tools" {}}' }, /config.json:2:9: not valid JSON: expected ":"/],
  ['a bad value', [], { 'config.json': { tools: [] } }, /config.json:2: tools: expected an object/],
  ['an unusable store', [], { 'config.json': { storage: { url: 'file:.' } } }, /set "storage.url"/],
])('%s stops the command with the reason and no stack trace', async (_name, args, files, reason) => {
  const { code, stdout, stderr } = await finish(args, files);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(reason);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('a port in use is named, with the way to choose another', async () => {
  const { port } = await serveHttp(() => undefined);
  const { code, stderr } = await finish(['--port', String(port)]);
  expect(code).toBe(1);
  expect(stderr).toMatch(new RegExp(`127.0.0.1:${port}: the port is in use.*--port`));
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('the banner gives the URLs to paste, and the log warns of an unknown key', async () => {
  const cwd = tempFolder({ 'my.json': { tols: {} }, '.env': 'TOOLSPAN_API_KEY=from-dotenv' });
  const { url, output, model } = await serveToolspan(['serve', '--config', 'my.json'], { cwd });

  for (const path of ['/v1', '/mcp-server/sse', '/mcp', '/openapi.json', '/docs'])
    expect(output.stdout).toContain(`${url}${path}\n`);
  expect(output.stdout).toContain(model.url);
  expect(output.stdout).toMatch(/Config +\S+my.json\n.*API key +required/s);
  expect(output.stdout).not.toContain('from-dotenv');
  expect(JSON.parse(output.stderr.split('\n')[0])).toMatchObject({
    level: 'warn',
    message: expect.stringContaining('unknown key "tols". Did you mean "tools"?'),
  });
  expect((await send(`${url}/tools`)).status).toBe(401);
});

test('on SIGTERM a running request finishes, and the command exits with 0', async () => {
  const { url, child, model, exited } = await serveToolspan();
  const answer = deferred<{ text: string }>();
  model.script(() => answer.promise);
  const reply = ask(openAiClient(url), 'whole');
  await until(() => model.requests.length);

  child.kill('SIGTERM');
  await until(async () => (await send(`${url}/ready`)).status === 503);
  answer.resolve({ text: 'Done' });

  expect((await reply).text).toBe('Done');
  expect(await exited).toBe(0);
});

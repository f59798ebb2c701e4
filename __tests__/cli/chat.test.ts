import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onCleanup } from '../support/cleanup.js';
import { runToolspan } from '../support/command.js';
import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { closedPort } from '../support/http.js';
import { toolNames } from '../support/chat.js';
import { chunk, repeatResults, sse, type Step } from '../support/scripted-model.js';
import { everythingServer, fixtureServer } from '../support/servers.js';

const PROBE = { text: '' };

async function piped(
  lines: string[],
  steps: Step[],
  config: object = { mcp_servers: { own: fixtureServer() } },
) {
  const run = await runToolspan(['chat', '--model', 'small'], { cwd: tempFolder({ 'config.json': config }) });
  run.model.script(...steps);
  run.child.stdin.end(lines.join('\n'));
  return { ...run, code: await run.exited };
}

test('piped lines are answered in order, with tool calls shown and remembered, and counted in stats', async () => {
  const steps = [
    PROBE,
    { calls: [{ name: 'echo', args: { text: 'ping' } }] },
    repeatResults,
    { text: 'Second.' },
    { text: 'Third.' },
  ];
  const { output, model, code } = await piped(['Echo it', 'And?', 'stats', '/clear', 'Again'], steps);
  expect(output.stdout).toMatch(
    /small can call tools natively\.\n→ echo \{"text":"ping"\}\n← echo \(\d+ ms\) ping\nping\nSecond\.\nMessages +2\nTool calls +1\nRounds +3\n/,
  );
  expect(model.bodies.slice(3).map(({ messages }) => messages.length)).toEqual([5, 1]);
  expect([code, output.stderr]).toEqual([0, '']);
});

test('reasoning is shown when the server sends null under its other name', async () => {
  const thinking = chunk({ reasoning: null, reasoning_content: 'Hmm.' });
  const reply = { raw: sse(thinking, chunk({ content: 'Yes.' }, 'stop'), '[DONE]') };
  const { output } = await piped(['Well?'], [PROBE, reply], {});
  expect(output.stdout).toContain('Hmm.\nYes.');
});

test('a sentence that merely begins with a command is a message', async () => {
  const sentences = [
    'help me write',
    'use your tools',
    'exit codes are odd',
    'call me later',
    'resource limits',
    'disable it',
    '/etc/hosts is what?',
  ];
  const { model } = await piped(
    [...sentences, 'quit', 'Never sent'],
    [PROBE, ...sentences.map(() => ({ text: 'ok' }))],
  );
  expect(model.bodies.slice(1).map(({ messages }) => messages.at(-1).content)).toEqual(sentences);
});

test('the commands work with and without a slash, and the config shows no secret', async () => {
  const config = {
    inference_server: { api_key: 'abc' },
    mcp_servers: { own: { ...fixtureServer(), env: { PIN: '4711' } }, all: everythingServer() },
  };
  const lines = [
    'help',
    '/resources',
    'resource demo://resource/dynamic/text/3',
    'call get-sum {"a":1,"b":2}',
    'use own',
    'tools',
    'Hi',
    'disable all',
    '/servers',
    '/enable all',
    'config',
  ];
  const { output, model, code } = await piped(lines, [PROBE, { text: 'ok' }], config);
  for (const text of [
    'call <tool> <json>',
    'architecture.md',
    'Resource 3',
    'is 3.',
    'crash_reading',
    'all is disabled',
    /all +disabled +0 tools/,
    'all is connected',
    '"PIN": "***"',
    '"api_key": "***"',
  ]) {
    expect(output.stdout).toMatch(text);
  }
  expect(toolNames(model.bodies[1])).toHaveLength(8);
  expect(code).toBe(0);
});

test('it says when the model has no tool calling, and passes on no terminal escapes', async () => {
  const refusal = { status: 400, raw: { error: { message: 'small does not support tools' } } };
  const evil = 'a\x1b]0;title\x07b\x1b[2J\x9b1mc\r';
  const { output } = await piped(
    ['Hi', `call echo ${JSON.stringify({ text: evil })}`],
    [refusal, PROBE, { text: evil }],
  );
  expect(output.stdout).toContain('small does not call tools natively');
  expect(output.stdout.match(/a\]0;titleb\[2J1mc\n/g)).toHaveLength(2);
});

test('with --url it uses a running gateway and its key, and a failure sets the exit status', async () => {
  const { url } = await startGateway({ api_key: 'some-key', mcp_servers: { own: fixtureServer() } });
  const run = async (args: string[]) => {
    const { child, output, exited } = await runToolspan(['chat', '-m', 'small', ...args]);
    child.stdin.on('error', () => undefined).end('call echo {"text":"there"}\n/nonsense');
    return [await exited, output.stdout + output.stderr];
  };
  expect(await run(['--url', `${url}/v1`, '-k', 'some-key'])).toEqual([
    1,
    expect.stringContaining('there\nThere is no command /nonsense'),
  ]);
  expect(await run(['--url', url])).toEqual([1, expect.stringContaining('needs an API key')]);
  expect(await run(['--url', `http://127.0.0.1:${await closedPort()}`])).toEqual([
    1,
    expect.stringContaining('cannot be reached'),
  ]);
});

test('a tool that reports an error sets the exit status', async () => {
  const config = { mcp_servers: { all: everythingServer() } };
  expect((await piped(['call get-sum {"a":"x"}'], [PROBE], config)).code).toBe(1);
});

test('a --url that is not a gateway is named as such, without a stack trace', async () => {
  const other = createServer((_, res) => res.end('{}')).listen(0, '127.0.0.1');
  onCleanup(() => void other.close());
  await once(other, 'listening');
  const url = `http://127.0.0.1:${(other.address() as AddressInfo).port}`;
  const { output, exited } = await runToolspan(['chat', '--url', url]);
  expect(await exited).toBe(1);
  expect(output.stderr).toMatch(/is not a Toolspan gateway\. Check --url and --api-key\.\n$/);
});

test.each(['its own', 'a running'])(
  'with %s gateway, it ends quietly when its output is closed',
  async (kind) => {
    const args = kind === 'its own' ? [] : ['--url', (await startGateway()).url];
    const { child, output, exited } = await runToolspan(['chat', '-m', 'small', ...args]);
    child.stdout.once('data', () => {
      child.stdout.destroy();
      child.stdin.write('help\n');
    });
    await exited;
    expect(output.stderr).toBe('');
  },
);

import { join } from 'node:path';
import { ask } from '../support/chat.js';
import { linesOf, ROOT, tempFolder } from '../support/files.js';
import { program } from '../support/registry.js';
import { serveStore, storeFolder } from '../support/stored-gateway.js';

const MAIN = join(ROOT, 'dist/cli/main.js');
const LARGE = 'x'.repeat(900_000);

/** No file may grow past that many blocks of 512 bytes. */
const withFileLimit = (blocks: number) => [
  ...['sh', '-c', `ulimit -f ${blocks} && exec "$@"`, 'sh'],
  ...[process.execPath, MAIN],
];

async function expectOnlyWritesToFail(gateway, text = 'small') {
  const failure = { code: 'store_unavailable', message: expect.stringContaining('"storage.url"') };
  await expect(gateway.handOff(text)).rejects.toMatchObject({ status: 503, error: failure });
  expect(await gateway.say('new', text)).toMatchObject({ status: 503, body: { error: failure } });
  const qasm = program(`// ${text}\nh q[0];`);
  expect(await gateway.send('/ingest', { qasm, name: 'new' })).toMatchObject({
    status: 503,
    body: { error: failure },
  });
  for (const mode of ['whole', 'streamed'] as const) {
    gateway.answerWith({ calls: [{ name: 'echo', args: { text: 'echoed' } }] });
    expect((await ask(gateway.openai, mode)).text).toBe('Hello||echoed');
  }
}

(process.platform === 'win32' ? describe.skip : describe)('the disk', () => {
  test('when it fills up, writes fail clearly, plain chat goes on, and nothing earlier is lost', async () => {
    const { cwd } = storeFolder();
    const full = await serveStore({ cwd, program: withFileLimit(1600) });
    const handOff = await full.handOff('earlier result');
    await expectOnlyWritesToFail(full, LARGE);
    full.child.kill();
    await full.exited;

    const freed = await serveStore({ cwd });
    expect(await freed.resume(handOff)).toContain('earlier result');
    expect((await freed.say('new', LARGE)).status).toBe(200);
  }, 60_000);

  test('a turn that ran a tool and cannot be stored is not retried by the OpenAI SDK', async () => {
    const gateway = await serveStore({ ...storeFolder(), program: withFileLimit(1600) });
    const file = join(tempFolder(), 'written');
    gateway.model.always(({ body }) =>
      body.messages.length === 1
        ? { calls: [{ name: 'write', args: { file, text: 'once' } }] }
        : { text: 'Done' },
    );
    const body = { model: 'scripted', message: LARGE };
    await expect(gateway.openai.post(`${gateway.url}/chat`, { body, maxRetries: 2 })).rejects.toMatchObject({
      code: 'store_unavailable',
    });
    expect(linesOf(file)).toEqual(['once']);
  });
});

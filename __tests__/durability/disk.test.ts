import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../support/chat.js';
import { onCleanup } from '../support/cleanup.js';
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

/** Permissions do not bind root, so the command gives that up. */
const asUser =
  process.getuid?.() === 0
    ? ['--import', 'data:text/javascript,process.getuid()||process.setuid(65534)']
    : ([] as string[]);
const permissionsBind = spawnSync(process.execPath, [...asUser, MAIN, '--version']).status === 0;

function makeReadOnly(cwd: string) {
  for (const name of readdirSync(cwd)) chmodSync(join(cwd, name), 0o444);
  chmodSync(cwd, 0o555);
  onCleanup(() => chmodSync(cwd, 0o700));
  return [process.execPath, ...asUser, MAIN];
}

function makeWritable(cwd: string) {
  chmodSync(cwd, 0o777);
  for (const name of readdirSync(cwd)) chmodSync(join(cwd, name), 0o666);
}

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

  const DISKS = { full: () => withFileLimit(0), ...(permissionsBind && { 'read-only': makeReadOnly }) };

  describe.each(Object.entries(DISKS))('when it is %s at the start', (_name, spoil) => {
    test('only writes fail, and the store is whole once the disk is mended', async () => {
      const { cwd } = storeFolder();
      const first = await serveStore({ cwd });
      const handOff = await first.handOff('earlier result');
      first.child.kill('SIGKILL');
      await first.exited;

      const gateway = await serveStore({ cwd, program: spoil(cwd) });
      await expectOnlyWritesToFail(gateway);
      gateway.child.kill();
      await gateway.exited;

      makeWritable(cwd);
      expect(await (await serveStore({ cwd })).resume(handOff)).toContain('earlier result');
    }, 60_000);

    test('plain chat works though no store can be made', async () => {
      const { cwd } = storeFolder();
      const gateway = await serveStore({ cwd, program: spoil(cwd) });
      await expectOnlyWritesToFail(gateway);
      expect(gateway.output.stderr).toContain('store.db cannot be opened');
    });
  });

  (permissionsBind ? test : test.skip)(
    'a store that could not be made is made once the disk allows',
    async () => {
      const { cwd } = storeFolder();
      const gateway = await serveStore({ cwd, program: makeReadOnly(cwd) });
      expect((await gateway.say('new', 'Hello')).status).toBe(503);
      makeWritable(cwd);
      expect((await gateway.say('new', 'Hello')).status).toBe(200);
      expect((await gateway.send('/gadgets/bell-pair')).status).toBe(200);
    },
  );
});

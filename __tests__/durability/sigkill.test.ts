import { program } from '../support/registry.js';
import { serveStore, storeFolder } from '../support/stored-gateway.js';

test('hand-offs, conversations and gadgets that were acknowledged survive SIGKILL among other writes', async () => {
  const { cwd } = storeFolder();
  const first = await serveStore({ cwd });
  const handOff = await first.handOff('hidden result');
  expect((await first.send('/ingest', { qasm: program('t q[0];'), name: 'kept' })).status).toBe(200);

  const acknowledged: string[] = [];
  await Promise.allSettled(
    Array.from({ length: 60 }, async (_, number) => {
      if ((await first.say(`s${number}`, `message ${number}`)).status !== 200) return;
      if (acknowledged.push(`${number}`) === 20) first.child.kill('SIGKILL');
    }),
  );
  await first.exited;
  expect(first.child.signalCode).toBe('SIGKILL');

  const second = await serveStore({ cwd });
  expect(await second.resume(handOff)).toContain('hidden result');
  expect((await second.send('/gadgets/kept/1.0.0/artifact')).text).toBe(program('t q[0];'));
  for (const number of acknowledged)
    expect((await second.say(`s${number}`, 'again')).body.response).toMatch(`message ${number}|`);
}, 60_000);

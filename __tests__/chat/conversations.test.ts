import { join } from 'node:path';
import { linesOf, tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { fixtureServer } from '../support/servers.js';

const outline = (messages) => messages.map(({ role, content }) => `${role} ${content ?? '(calls)'}`);
const echo = (text: string) => ({ calls: [{ name: 'echo', args: { text } }] });
const start = (config = {}) =>
  startGateway({ mcp_servers: { fixture: fixtureServer() }, defaults: { model: 'small' }, ...config });
const say = ({ send }: TestGateway, message: string, init = {}) =>
  send('/chat', { message, session_id: 'one' }, init);
const history = async ({ send }: TestGateway) => outline((await send('/chat/one')).body.messages);

test('a conversation gets an id, and keeps its tool rounds across a restart', async () => {
  const storage = { url: `file:${join(tempFolder(), 'store.db')}` };
  const first = await start({ storage });
  first.model.script(echo('x'), { text: 'It said x.' });
  const { body } = await first.send('/chat', { message: 'Echo x' });
  expect(body).toMatchObject({ response: 'It said x.', session_id: expect.stringMatching(/^[\w-]{36}$/) });
  await first.gateway.close();

  const second = await start({ storage });
  second.model.script({ text: 'x' });
  await second.send('/chat', { message: 'What was it?', session_id: body.session_id });
  expect(outline(second.model.bodies[0].messages)).toEqual([
    'user Echo x',
    'assistant (calls)',
    'tool x',
    'assistant It said x.',
    'user What was it?',
  ]);
});

test.each([{ max_turns: 2 }, { max_chars: 650 }])(
  'history is trimmed by whole turns to %j',
  async (conversations) => {
    const gateway = await start({ conversations });
    for (const text of ['a', 'b', 'c']) {
      gateway.model.script(echo(text), { text });
      await say(gateway, text);
    }
    expect(await history(gateway)).toEqual(
      ['b', 'c'].flatMap((text) => [
        `user ${text}`,
        'assistant (calls)',
        `tool ${text}`,
        `assistant ${text}`,
      ]),
    );
  },
);

test('another key cannot read, continue or delete a conversation; its own key can delete it', async () => {
  const gateway = await start({
    api_key: 'first-key',
    security: { auth: { api_keys: [{ key: 'second-key' }] } },
  });
  const other = { headers: { authorization: 'Bearer second-key' } };
  gateway.model.always({ text: 'ok' });
  await say(gateway, 'secret');
  expect((await gateway.send('/chat/one', undefined, other)).status).toBe(404);
  expect((await gateway.send('/chat/one', undefined, { ...other, method: 'DELETE' })).status).toBe(404);
  await say(gateway, 'mine', other);
  expect(outline(gateway.model.bodies[1].messages)).toEqual(['user mine']);

  expect(await history(gateway)).toEqual(['user secret', 'assistant ok']);
  expect((await gateway.send('/chat/one', undefined, { method: 'DELETE' })).body.deleted).toBe(true);
  expect((await gateway.send('/chat/one')).status).toBe(404);
});

test('messages sent at once do not interleave, even through two gateways on one store', async () => {
  const storage = { url: `file:${join(tempFolder(), 'store.db')}` };
  const gateways = [await start({ storage }), await start({ storage })];
  for (const { model } of gateways) {
    model.always(({ body }) => {
      const { role, content } = body.messages.at(-1);
      return role === 'user' ? echo(content) : { text: content };
    });
  }
  await Promise.all([...'abcdef'].map((text, at) => say(gateways[at % 2], text)));
  const texts = (await history(gateways[0]))
    .filter((line) => !line.endsWith('(calls)'))
    .map((line) => line.at(-1));
  expect(texts.join('')).toMatch(/^(?:(.)\1\1){6}$/);
  expect(new Set(texts).size).toBe(6);
});

test('a failed turn is forgotten, unless a tool ran in it', async () => {
  const gateway = await start();
  const file = join(tempFolder(), 'runs');
  const refusal = { status: 400, raw: { error: { message: 'No.' } } };
  gateway.model.script(refusal, { calls: [{ name: 'count', args: { file } }] }, refusal);
  expect([(await say(gateway, 'first')).status, (await say(gateway, 'second')).status]).toEqual([400, 400]);
  expect(await history(gateway)).toEqual(['user second', 'assistant (calls)', 'tool run 1']);
  expect(linesOf(file)).toEqual(['ran']);
});

test("with no model named anywhere, the server's first chat model answers", async () => {
  const gateway = await startGateway();
  gateway.model.script(
    { raw: { data: [{ id: 'nomic-embed-text' }, { id: 'qwen' }] } },
    { text: 'ok' },
    { raw: { data: [] } },
  );
  await say(gateway, 'Hello');
  expect(gateway.model.bodies[1].model).toBe('qwen');
  expect((await say(gateway, 'Hello')).body.detail).toContain('"defaults.model"');
});

test.each([
  [{}, 'message'],
  [{ message: ' ' }, 'message'],
  [{ message: 'x', session_id: 7 }, 'session_id'],
])('the body %j is refused for its %s', async (body, param) => {
  expect(await (await startGateway()).send('/chat', body)).toMatchObject({
    status: 400,
    body: { error: { param } },
  });
});

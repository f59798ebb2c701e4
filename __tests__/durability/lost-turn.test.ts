import { startGateway } from '../support/gateway.js';

test('a turn whose hold on the conversation was lost is not acknowledged', async () => {
  const { send, model } = await startGateway();
  const say = () => send('/chat', { model: 'scripted', session_id: 'a', message: 'Hello' });
  model.script({ text: 'First' }, async () => {
    await send('/chat/a', undefined, { method: 'DELETE' });
    return { text: 'Second' };
  });
  await say();
  expect(await say()).toMatchObject({ status: 409, body: { error: { code: 'conversation_changed' } } });
  expect((await send('/chat/a')).status).toBe(404);
});

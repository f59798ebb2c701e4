import { user } from '../support/chat.js';
import { startGateway } from '../support/gateway.js';

async function sentFor(request: object, headers = {}) {
  const { model, send } = await startGateway({
    defaults: { model: 'small', temperature: 0.7, max_tokens: 99 },
    system_prompt: 'Be brief.',
  });
  model.script({ text: 'ok' });
  await send('/v1/chat/completions', request, { headers });
  return model.requests[0];
}

test("the config's model, temperature, token limit and system prompt fill in a bare request", async () => {
  expect((await sentFor({ messages: [user('Hi')] })).body).toEqual({
    model: 'small',
    temperature: 0.7,
    max_tokens: 99,
    messages: [{ role: 'system', content: 'Be brief.' }, user('Hi')],
  });
});

test("a request's own settings win, a temperature of 0 included", async () => {
  const request = {
    model: 'large',
    temperature: 0,
    max_completion_tokens: 5,
    messages: [{ role: 'system', content: 'Mine.' }, user('Hi')],
  };
  expect((await sentFor(request)).body).toEqual(request);
});

test("Open WebUI's user headers reach the model server, and other headers do not", async () => {
  const { headers } = await sentFor(
    { messages: [user('Hi')] },
    { 'X-OpenWebUI-User-Id': '7', 'X-OpenWebUI-User-Role': 'admin', cookie: 'a=b' },
  );
  expect(headers).toMatchObject({ 'x-openwebui-user-id': '7', 'x-openwebui-user-role': 'admin' });
  expect(headers.cookie).toBeUndefined();
});

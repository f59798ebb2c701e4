import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { json } from 'node:stream/consumers';
import { user } from '../support/chat.js';
import { startGateway, type TestGateway } from '../support/gateway.js';

const CHAT = '/v1/chat/completions';
let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({ network: { max_body_mb: 5 } });
});
beforeEach(() => gateway.model.script({ text: 'Fine' }));

const refusal = (message, code, param: string | null = null) => ({
  error: { message: expect.stringMatching(message), type: 'invalid_request_error', param, code },
});

test.each([
  ['broken JSON', '{"messages": [', refusal(/not valid JSON/, 'invalid_json')],
  ['Latin-1', Buffer.from('{"é":1}', 'latin1'), refusal(/UTF-8/, 'invalid_json')],
  ['no body', '', refusal(/"messages"/, 'invalid_request')],
  ['a list', [], refusal(/JSON object/, 'invalid_request')],
  ['no messages', { model: 'm' }, refusal(/"messages" is required/, 'invalid_request', 'messages')],
  [
    'too many messages',
    { messages: Array(20_001).fill(0) },
    refusal(/limit of 20000/, 'invalid_request', 'messages'),
  ],
  ['no role', { messages: [user('a'), {}] }, refusal(/required/, 'invalid_request', 'messages[1].role')],
  ['deep nesting', '['.repeat(100_000), refusal(/limit of 128 levels/, 'body_too_complex')],
  [
    'countless values',
    `{"messages":[${'0,'.repeat(1_000_001)}0]}`,
    refusal(/limit of 1000000/, 'body_too_complex'),
  ],
])("%s gets a 400 in OpenAI's shape, and the model is not asked", async (_name, body, expected) => {
  const response = await gateway.send(CHAT, body);
  expect([response.status, response.body]).toEqual([400, expected]);
  expect(gateway.model.requests).toEqual([]);
});

test.each([
  ['declared', { 'content-length': 6 * 2 ** 20 }, 1],
  ['chunked', {}, 5 * 2 ** 20 + 1],
])('an oversized body, %s, is refused before it ends', async (_name, headers, bytes) => {
  const request = httpRequest(gateway.url + CHAT, { method: 'POST', headers });
  request.write(Buffer.alloc(bytes, ' '));
  const [response] = await once(request, 'response');

  expect(response.statusCode).toBe(413);
  expect(await json(response)).toEqual(refusal(/limit of 5 MB \("network.max_body_mb"\)/, 'body_too_large'));
  request.destroy();
});

test("OpenAI's SDK shows the reason for refusing an oversized request", async () => {
  const body = { model: 'm', messages: [user('x'.repeat(12 * 2 ** 20))] };
  await expect(gateway.openai.chat.completions.create(body)).rejects.toThrow(/413.*limit of 5 MB/);
});

test('a compressed body is refused by name', async () => {
  const { status, body } = await gateway.send(CHAT, '{}', { headers: { 'content-encoding': 'gzip' } });
  expect([status, body]).toEqual([415, refusal(/Content-Encoding/, 'unsupported_encoding')]);
});

test('a byte-order mark, a form content type and brackets in text are all accepted', async () => {
  const messages = [user(`\\"${'[{'.repeat(200)}\\`)];
  const { status } = await gateway.send(CHAT, `\ufeff${JSON.stringify({ model: 'm', messages })}`, {
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
  });
  expect(status).toBe(200);
  expect(gateway.model.bodies[0].messages).toEqual(messages);
});

test('a base URL without /v1 gets a hint, and an undecodable path a 400', async () => {
  expect((await gateway.send('/chat/completions', {})).body.error.message).toContain('must end in /v1');
  expect((await gateway.send('/tools/%E0', {})).status).toBe(400);
});

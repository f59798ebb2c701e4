import { once } from 'node:events';
import { get } from 'node:http';
import { toFile } from 'openai';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { sse } from '../../support/scripted-model.js';

let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({ api_key: 'caller-key' });
});

test('models are listed and looked up, also with a slash in the id', async () => {
  gateway.model.script(
    { raw: { object: 'list', data: [{ id: 'org/small' }] } },
    { raw: { id: 'org/small' } },
  );
  expect((await gateway.openai.models.list()).data).toEqual([{ id: 'org/small' }]);
  expect(await gateway.openai.models.retrieve('org/small')).toEqual({ id: 'org/small' });
  expect(gateway.model.requests.map(({ url }) => url)).toEqual(['/v1/models', '/v1/models/org%2Fsmall']);
});

test("a body goes through byte for byte, without the caller's key or the provider's cookies", async () => {
  const body = '{ "input": "x", "seed": 12345678901234567890 }';
  gateway.model.script({ raw: { data: [] }, headers: { 'set-cookie': 'a=b', 'x-ratelimit-remaining': '5' } });
  const response = await gateway.send('/v1/embeddings', body);
  expect(gateway.model.requests[0].bytes.toString()).toBe(body);
  expect(gateway.model.requests[0].headers.authorization).toBeUndefined();
  expect(response.body).toEqual({ data: [] });
  expect([response.headers.get('set-cookie'), response.headers.get('x-ratelimit-remaining')]).toEqual([
    null,
    '5',
  ]);
});

test('a streamed completion arrives piece by piece', async () => {
  let upstream;
  gateway.model.script((_, res) => {
    upstream = res.writeHead(200, { 'content-type': 'text/event-stream' });
    upstream.write(sse({ choices: [{ text: 'one' }] }));
  });
  const texts = [];
  for await (const { choices } of await gateway.openai.completions.create({
    model: 'm',
    prompt: 'x',
    stream: true,
  })) {
    if (texts.push(choices[0].text) === 1) upstream.end(sse({ choices: [{ text: 'two' }] }, '[DONE]'));
  }
  expect(texts).toEqual(['one', 'two']);
});

test('an upload and a binary reply are relayed intact', async () => {
  const sound = Buffer.from([0, 255, 128, 13, 10]);
  gateway.model.script({ raw: { text: 'heard' } }, { raw: sound, headers: { 'content-type': 'audio/mpeg' } });
  const { text } = await gateway.openai.audio.transcriptions.create({
    model: 'm',
    file: await toFile(sound, 'a.mp3'),
  });
  const speech = await gateway.openai.audio.speech.create({ model: 'm', voice: 'v', input: text });
  expect(gateway.model.requests[0].bytes.includes(sound)).toBe(true);
  expect(Buffer.from(await speech.arrayBuffer())).toEqual(sound);
});

test("the model server's refusal keeps its status", async () => {
  gateway.model.script({ status: 404, raw: { error: { message: 'No such model' } } });
  await expect(gateway.openai.embeddings.create({ model: 'm', input: 'x' })).rejects.toMatchObject({
    status: 404,
    error: { message: 'No such model' },
  });
});

test.each([
  ['/v1/files', 404],
  ['/v1/models/../files', 400],
  ['/v1/models/%2e%2e%2ffiles', 400],
])('the account route behind %s is not reached', async (path, status) => {
  gateway.model.script();
  const [response] = await once(
    get(gateway.url, { path, headers: { authorization: 'Bearer caller-key' } }),
    'response',
  );
  expect(response.resume().statusCode).toBe(status);
  expect(gateway.model.requests).toEqual([]);
});

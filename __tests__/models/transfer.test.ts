import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { ask, MODES, user } from '../support/chat.js';
import { startGateway } from '../support/gateway.js';
import { eventsIn } from '../support/http.js';
import { chunk, sse } from '../support/scripted-model.js';
import { until } from '../support/until.js';

const END = sse(chunk({}, 'stop'), '[DONE]');

const openStream = (url: string) =>
  request(`${url}/v1/chat/completions`, { method: 'POST' }).end(
    JSON.stringify({ model: 'scripted', messages: [user('Hello')], stream: true }),
  );

test('a client that does not read stalls the model, and later gets every piece in order', async () => {
  const { url, model } = await startGateway();
  const piece = (number: number) => `${number} ${'é'.repeat(2 ** 14)}`;
  const sent = { pieces: 0, stalledPolls: 0, isEnough: false };
  model.script(async (_, res) => {
    for (; sent.pieces < 2000 && !sent.isEnough; sent.pieces++, sent.stalledPolls = 0) {
      if (!res.write(sse(chunk({ content: piece(sent.pieces) })))) await once(res, 'drain');
    }
    res.end(END);
  });
  const [response] = await once(openStream(url), 'response');
  await until(() => ++sent.stalledPolls > 10);
  expect(sent.pieces).toBeLessThan(2000);

  sent.isEnough = true;
  const events = eventsIn(await text(response));
  const pieces = events.slice(0, -2).map(({ choices }) => choices[0].delta.content);
  expect(pieces.length).toBe(sent.pieces);
  expect(pieces.findIndex((content, at) => content !== piece(at))).toBe(-1);
  expect(events.at(-1)).toBe('[DONE]');
});

test('a connection serves further requests, even if its response goes on after [DONE]', async () => {
  const { openai, model } = await startGateway();
  const sockets = new Set();
  let upstream;
  model.always((_, res) => {
    sockets.add(res.socket);
    (upstream = res).write(sse(chunk({ content: 'ok' })) + END);
  });
  for (let count = 0; count < 10; count++) {
    expect((await ask(openai, 'streamed')).text).toBe('ok');
    await once(upstream.end(': padding\n'.repeat(10_000)), 'finish');
  }
  // A request may set out before the last one's end has arrived.
  expect(sockets.size).toBeLessThan(5);
});

test.each([
  ['before its first byte', ''],
  ['in its answer', sse(chunk({ content: 'Half' }))],
])('the model is cut off, and not asked again, when the client leaves %s', async (_when, start) => {
  const { url, model, openai } = await startGateway();
  let upstream;
  model.script((_, res) => void (upstream = res), { text: 'next' });
  const client = openStream(url).on('error', () => undefined);
  await until(() => upstream);
  if (start) {
    upstream.write(start);
    await once(client, 'response');
  }
  client.destroy();
  await once(upstream, 'close');
  expect((await ask(openai, 'whole')).text).toBe('next');
});

test.each(MODES)('an informational response ahead of a %s answer is passed over', async (mode) => {
  const { openai, model } = await startGateway();
  model.script((_, res) => {
    res.writeProcessing();
    return { text: 'ok' };
  });
  expect((await ask(openai, mode)).text).toBe('ok');
});

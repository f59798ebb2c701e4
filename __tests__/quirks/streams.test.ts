import { ask, clientTool, MODES, user } from '../support/chat.js';
import type { TestGateway } from '../support/gateway.js';
import { eventsIn } from '../support/http.js';
import { chunk, sse } from '../support/scripted-model.js';
import { until } from '../support/until.js';
import { gatewayWith, resultsIn, streamOf, wholeOf } from '../support/imitate.js';

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await gatewayWith(['add', 'sub']);
});

const part = (index, id, name, text) => ({ index, id, function: { name, arguments: text } });
const _ = undefined;
const X = '{"x":1}';
const Y = '{"y":2}';
const ONE = [['add', { x: 1 }]];
const TWO = [...ONE, ['add', { y: 2 }]];
const pieces = (...texts) => [part(0, 'a', 'add', ''), ...texts.map((text) => part(0, _, _, text))];
const ran = () =>
  resultsIn(gateway.model.bodies.at(-1)).map((text) => [JSON.parse(text).name, JSON.parse(text).args]);

describe.each(MODES)('%s', (mode) => {
  const reply = (fields, finish?) =>
    mode === 'whole' ? wholeOf(fields, finish) : streamOf([fields], finish);

  test.each([
    ['A1 calls without an index are told apart', [part(_, 'a', 'add', X), part(_, 'b', 'add', Y)], TWO],
    ['A1 calls without index or id are told apart', [part(_, _, 'add', X), part(_, _, 'add', Y)], TWO],
    ['A2 calls that share an index are told apart', [part(0, 'a', 'add', X), part(0, 'b', 'add', Y)], TWO],
    ['A3 calls with empty ids get ids of their own', [part(0, '', 'add', X), part(1, '', 'add', Y)], TWO],
    ['A4 calls that share an id both run', [part(_, 'a', 'add', X), part(_, 'a', 'add', Y)], TWO],
    ['A6 arguments may be an object', [part(0, 'a', 'add', { x: 1 })], ONE],
    ...['', null, 'null'].map((none) => [
      `A7 arguments ${JSON.stringify(none)} are none`,
      [part(0, 'a', 'add', none)],
      [['add', {}]],
    ]),
    ['A8 calls run though the reason is "stop"', [part(0, 'a', 'add', X)], ONE, 'stop'],
  ])('%s', async (...[, calls, expected, finish]) => {
    gateway.model.script(reply({ tool_calls: calls }, finish), { text: 'ok' });
    expect((await ask(gateway.openai, mode)).text).toBe('ok');
    expect(ran()).toEqual(expected);
    const sent = gateway.model.bodies[1].messages[1].tool_calls;
    expect(sent.map((call) => JSON.parse(call.function.arguments))).toEqual(expected.map(([, args]) => args));
  });

  test.each([
    ['an object', { error: { message: 'No credit' } }],
    ['text', { error: 'No credit' }],
    ['a list', [{ error: { message: 'No credit' } }]],
    ['an "error" object', { object: 'error', message: 'No credit' }],
    ['a choice', { choices: [{ finish_reason: 'error', error: { message: 'No credit' } }] }],
  ])('A14 an error with status 200, as %s, reaches the client', async (_shape, error) => {
    gateway.model.script({ raw: mode === 'whole' ? error : sse(error) });
    await expect(ask(gateway.openai, mode)).rejects.toThrow('No credit');
  });

  test('A15 a call that the server itself found faulty is asked for again, twice at most', async () => {
    const body = {
      error: { message: 'Failed to call a function', code: 'tool_use_failed', status_code: 400 },
    };
    const failure = mode === 'whole' ? { status: 400, raw: body } : { raw: sse(body) };
    gateway.model.script(failure, { text: 'ok' }, failure, failure, failure, { text: 'too late' });
    expect((await ask(gateway.openai, mode)).text).toBe('ok');
    await expect(ask(gateway.openai, mode)).rejects.toMatchObject({ code: 'tool_use_failed' });
  });

  test('A16 thinking in the content is shown as reasoning, and goes back as it came', async () => {
    const content = [
      { type: 'thinking', thinking: [{ type: 'text', text: 'Hm.' }] },
      { type: 'text', text: 'So.' },
    ];
    gateway.model.script(reply({ content }, 'stop'));
    expect((await ask(gateway.openai, mode)).message).toMatchObject({
      content: 'So.',
      reasoning_content: 'Hm.',
    });
    gateway.model.script(reply({ content, tool_calls: [part(0, 'a', 'add', X)] }), { text: 'ok' });
    await ask(gateway.openai, mode);
    expect(gateway.model.bodies[1].messages[1]).toEqual({
      role: 'assistant',
      content,
      tool_calls: expect.anything(),
    });
  });

  test('A17 an empty answer is logged with a hint at the context size', async () => {
    gateway.model.script(reply({ content: '' }, 'stop'));
    expect((await ask(gateway.openai, mode, { model: mode })).reason).toBe('stop');
    await until(() =>
      gateway.logs.some(({ message, model }) => model === mode && /exceeds the context/.test(message)),
    );
  });
});

test.each([
  [
    'A1 a fragment without an index continues the latest call',
    [part(_, 'a', 'add', '{"x"'), part(_, _, _, ':1}')],
    ONE,
  ],
  [
    'A1 a fragment without an index continues the call with its id',
    [part(_, 'a', 'add', '{"x"'), part(_, 'b', 'add', Y), part(_, 'a', _, ':1}')],
    TWO,
  ],
  ['A3 an empty id continues a call', [part(0, 'a', 'add', '{"x"'), part(0, '', '', ':1}')], ONE],
  ['A4 a changed id continues a call', [part(0, 'a', 'add', '{"x"'), part(0, 'b', _, ':1}')], ONE],
  ['A4 a call that is sent twice runs once', [part(0, 'a', 'add', X), part(0, 'a', 'add', X)], ONE],
  ['A5 a repeated name is one name', [part(0, 'a', 'add', '{"x"'), part(0, 'a', 'add', ':1}')], ONE],
  ['A5 a split name is joined', [part(0, 'a', 'ad', ''), part(0, _, 'd', X)], ONE],
  ['A5 cumulative arguments count once', pieces('{"x', '{"x":1', X), ONE],
  ['A5 arguments repeated at the end count once', pieces('{"x"', ': 1}', X), ONE],
  ['A5 a repeat inside the arguments is kept', pieces('{"x":', '{"x":', '1}}'), [['add', { x: { x: 1 } }]]],
  ['A6 arguments in several objects are merged', pieces({ x: 1 }, { y: 2 }), [['add', { x: 1, y: 2 }]]],
  ['A7 a "{}" before the arguments is dropped', pieces('{}', '{"x"', ':1}'), ONE],
  ['A7 a "{}" after the arguments is dropped', pieces('{"x"', ':1}', '{}'), ONE],
])('%s', async (_name, fragments, expected) => {
  gateway.model.script(streamOf(fragments.map((one) => ({ tool_calls: [one] }))), { text: 'ok' });
  await ask(gateway.openai, 'streamed');
  expect(ran()).toEqual(expected);
});

const CALL = chunk({ tool_calls: [part(0, 'a', 'add', X)] });
const HI = chunk({ content: 'Hi' });
const STOP = chunk({}, 'stop');

test('A9 two finish chunks run the tools once', async () => {
  const finish = chunk({}, 'tool_calls');
  gateway.model.script({ raw: sse(CALL, finish, finish, '[DONE]') }, { text: 'ok' });
  expect((await ask(gateway.openai, 'streamed')).toolspan.calls).toHaveLength(1);
});

test.each([
  [
    'A9 a last chunk with the whole message adds nothing',
    sse(HI, { choices: [{ message: { content: 'Hi' }, finish_reason: 'stop' }] }),
  ],
  [
    'A10 filter chunks are tolerated',
    sse({ id: '', choices: [] }, HI, { id: '', choices: [{ index: 0 }] }, STOP),
  ],
  ['A12 comments are skipped', `: PROCESSING\n\n${sse(HI)}: again\n\n${sse(STOP, '[DONE]')}`],
  ['A13 "data:" needs no space', sse(HI, STOP, '[DONE]').replaceAll('data: ', 'data:')],
  ['A13 "[DONE]" may be missing', sse(HI, STOP)],
  ['A13 lines may end in CRLF', sse(HI, '[DONE]').replaceAll('\n', '\r\n')],
])('%s', async (_name, raw) => {
  gateway.model.script({ raw });
  const { text, completion } = await ask(gateway.openai, 'streamed');
  expect([text, completion.id]).toEqual(['Hi', 'chatcmpl-raw']);
});

test('A13 a stream that just stops is an error', async () => {
  gateway.model.script({ raw: sse(HI) });
  await expect(ask(gateway.openai, 'streamed')).rejects.toMatchObject({ code: 'model_reply_cut' });
});

test("A11 usage is each round's last, summed, wherever it stands", async () => {
  const usage = (total_tokens) => ({ usage: { total_tokens } });
  gateway.model.script(
    { raw: sse({ ...CALL, ...usage(3) }, { ...STOP, ...usage(5) }) },
    { raw: sse(HI, { ...STOP, x_groq: usage(7) }) },
  );
  const { completion } = await ask(gateway.openai, 'streamed', { stream_options: { include_usage: true } });
  expect(completion.usage.total_tokens).toBe(12);
});

describe('a reply of two rounds', () => {
  let events;
  beforeAll(async () => {
    const late = [part(0, 'c', '', ''), part(0, _, 'mine', '{"x"'), part(0, _, _, ':1}')];
    gateway.model.script(
      { text: 'One', calls: [{ name: 'add' }] },
      streamOf(late.map((one) => ({ tool_calls: [one] }))),
    );
    const request = { model: 'm', stream: true, messages: [user('Hello')], tools: [clientTool('mine')] };
    events = eventsIn((await gateway.send('/v1/chat/completions', request)).text);
  });

  test('A18 has one finish chunk and one [DONE], both at the end', () => {
    const ends = events.filter((event) => event === '[DONE]' || event.choices[0].finish_reason);
    expect(ends).toEqual(events.slice(-2));
  });

  test('A19 has one id', () => {
    expect(new Set(events.slice(0, -1).map(({ id }) => id)).size).toBe(1);
  });

  test("A20 has the client's call whole, in one chunk", () => {
    const calls = events.flatMap((event) => event.choices?.[0].delta.tool_calls ?? []);
    expect(calls).toMatchObject([{ index: 0, function: { name: 'mine', arguments: X } }]);
  });
});

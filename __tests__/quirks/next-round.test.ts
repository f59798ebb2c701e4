import { answered, ask, clientTool, MODES, user } from '../support/chat.js';
import type { TestGateway } from '../support/gateway.js';
import { called, gatewayWith, refusal, resultsIn, streamOf, strict, wholeOf } from '../support/imitate.js';

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await gatewayWith(['add']);
});

const HI = user('Hello');
const SYSTEM = { role: 'system', content: 'Be brief.' };
const some =
  (check) =>
  ({ messages }) =>
    messages.some((message, at) => check(message, messages[at - 1], at));
const idsIn = ({ messages }) => messages.flatMap(({ tool_calls = [] }) => tool_calls.map(({ id }) => id));
const lacksReasoning = some((message) => message.tool_calls && !message.reasoning_content);
const hasReasoning = some((message) => 'reasoning_content' in message);
const THOUGHT = [HI, ...called('a', { reasoning_content: 'Hm.' })];
const FORBIDDEN = {
  status: 422,
  raw: {
    object: 'error',
    message: {
      detail: [
        {
          type: 'extra_forbidden',
          loc: ['body', 'messages', 1, 'assistant', 'reasoning_content'],
          input: 'Hm.',
        },
      ],
    },
  },
};

const REFUSED = [
  [
    'B1 lost reasoning',
    [HI, ...called('a')],
    lacksReasoning,
    'The `reasoning_content` in the thinking mode must be passed back to the API.',
  ],
  [
    'B2 empty reasoning',
    [HI, ...called('a', { reasoning_content: '' })],
    lacksReasoning,
    'thinking is enabled but reasoning_content is missing in assistant tool call message at index 1',
  ],
  ['B3 forbidden reasoning', THOUGHT, hasReasoning, FORBIDDEN],
  [
    'B3 unsupported reasoning',
    THOUGHT,
    hasReasoning,
    "'messages.1' : property 'reasoning_content' is unsupported",
  ],
  [
    'B3 reasoning refused behind a router',
    THOUGHT,
    hasReasoning,
    {
      status: 400,
      raw: {
        error: { message: 'Provider returned error', metadata: { raw: JSON.stringify(FORBIDDEN.raw) } },
      },
    },
  ],
  [
    'B3 any unknown field',
    [{ ...HI, is_error: false }],
    some((message) => 'is_error' in message),
    "Extra inputs are not permitted, field: 'messages[0].is_error'",
  ],
  [
    "B3 another provider's thinking",
    [HI, ...called('a', { content: [{ type: 'thinking', thinking: 'Hm.' }] })],
    (body) => JSON.stringify(body.messages).includes('thinking'),
    "Invalid value: 'thinking' at messages[1].content[0].type",
  ],
  [
    'B5 a result without a name',
    [HI, ...called('a')],
    some(({ role, name }) => role === 'tool' && name !== 'add'),
    {
      status: 400,
      raw: [
        {
          error: { code: 400, message: 'contents[2].parts[0].function_response.name: Name cannot be empty.' },
        },
      ],
    },
  ],
  [
    'B6 empty text beside calls',
    [HI, ...called('a', { content: '' })],
    some(({ content }) => content === ''),
    'messages: text content blocks must be non-empty',
  ],
  [
    'B6 null beside calls',
    [HI, ...called('a')],
    some(({ content }) => content === null),
    'messages[1].content must be a string',
  ],
  [
    'B6 content in parts',
    [{ role: 'user', content: [{ type: 'text', text: 'Hello' }] }],
    some(({ content }) => Array.isArray(content)),
    'messages[0].content: invalid type: sequence, expected a string',
  ],
  [
    'B7 an id that two rounds share',
    [HI, ...called('a'), ...called('a')],
    (body) => new Set(idsIn(body)).size < 2,
    'messages.3.content.0: `tool_use` ids must be unique',
  ],
  [
    'B8 an id of another length',
    [HI, ...called('call_1'), ...called('call_2')],
    (body) => idsIn(body).some((id) => !/^[a-z\d]{9}$/i.test(id)),
    'Tool call id was call_1 but must be a-z, A-Z, 0-9, with a length of 9.',
  ],
  [
    'B9 the user after a tool',
    [HI, ...called('a'), HI],
    some(({ role }, last) => role === 'user' && last?.role === 'tool'),
    "Unexpected role 'user' after role 'tool'",
  ],
  [
    'B9 the assistant last',
    [HI, { role: 'assistant', content: 'Hi' }],
    ({ messages }) => messages.at(-1).role === 'assistant',
    'Expected last role User or Tool (or Assistant with prefix True) for serving but got assistant',
  ],
  [
    'B9 turns that do not alternate',
    [SYSTEM, HI, HI],
    ({ messages }) => messages.length > 1,
    refusal('Conversation roles must alternate user/assistant/user/assistant/...', 500),
  ],
  [
    'B9 the developer role',
    [{ ...SYSTEM, role: 'developer' }, HI],
    some(({ role }) => role === 'developer'),
    'chat template rejected the request: Unexpected message role.',
  ],
  [
    'B9 a late system message',
    [SYSTEM, HI, SYSTEM, HI],
    some(({ role }, _, at) => role === 'system' && at > 0),
    'System message must be at the beginning.',
  ],
  ['B9 any system message', [SYSTEM, HI], some(({ role }) => role === 'system'), 'System role not supported'],
];

describe.each(MODES)('%s', (mode) => {
  test.each(REFUSED)(
    '%s is mended after a refusal, and from then on at once',
    async (name, messages, isRefused, reply) => {
      const request = { model: name + mode, messages };
      gateway.model.script();
      gateway.model.always(strict(isRefused, reply));
      expect((await ask(gateway.openai, mode, request)).text).toBe('ok');
      const [first, mended] = [gateway.model.bodies[0], gateway.model.bodies.at(-1)];
      expect(first.messages).toEqual(messages);
      for (const { content } of messages.filter((message) => typeof message.content === 'string'))
        expect(JSON.stringify(mended.messages)).toContain(content);

      gateway.model.script({ text: 'ok' });
      await ask(gateway.openai, mode, request);
      expect(gateway.model.bodies).toEqual([mended]);
    },
  );

  test('B1 B5 reasoning and signatures go back in place, also after a client dropped them', async () => {
    const extra = { extra_content: { google: { thought_signature: 'sig' } } };
    const calls = [{ name: 'add', extra }, { name: 'mine' }];
    gateway.model.script({ fields: { reasoning_content: 'Hm.' }, calls }, { text: 'ok' });
    const tools = [clientTool('mine')];
    const { message } = await ask(gateway.openai, mode, { tools });
    await ask(gateway.openai, mode, { tools, messages: [HI, ...answered(message)] });
    expect(gateway.model.bodies[1].messages[1]).toMatchObject({
      reasoning_content: 'Hm.',
      tool_calls: [extra, {}],
    });
  });

  test('B6 a round without text goes back with null', async () => {
    gateway.model.script({ text: '', calls: [{ name: 'add' }] }, { text: 'ok' });
    await ask(gateway.openai, mode);
    expect(gateway.model.bodies[1].messages[1].content).toBeNull();
  });

  test('B7 B8 a minted id is nine letters or digits', async () => {
    gateway.model.script(wholeOf({ tool_calls: [{ function: { name: 'add' } }] }), { text: 'ok' });
    await ask(gateway.openai, mode);
    expect(idsIn(gateway.model.bodies[1])).toEqual([expect.stringMatching(/^[a-z\d]{9}$/i)]);
  });

  test('B7 OpenAI never gets a long id, and the others stay', async () => {
    const { model, openai } = await gatewayWith([], { provider: 'openai' });
    model.script({ text: 'ok' });
    await ask(openai, mode, { messages: [HI, ...called('x'.repeat(41)), ...called('call_2')] });
    expect(model.bodies.map(idsIn)).toEqual([[expect.stringMatching(/^\w{9}$/), 'call_2']]);
  });

  test('B3 B8 B9 Mistral gets a history that it takes, with the same start in every round', async () => {
    const { model, openai } = await gatewayWith(['add'], { provider: 'mistral' });
    model.script({ calls: [{ name: 'add', id: 'a' }] }, { text: 'ok' });
    await ask(openai, mode, { messages: [...THOUGHT, HI] });
    const [first, second] = model.bodies;
    expect(first.messages.map(({ role }) => role).join()).toBe('user,assistant,tool,assistant,user');
    expect(hasReasoning(first)).toBe(false);
    expect(second.messages.slice(0, 5)).toEqual(first.messages);
    expect([...new Set(idsIn(second))].join()).toMatch(/^\w{9},\w{9}$/);
  });

  test('B10 every call is answered, the failed ones too', async () => {
    gateway.model.script(
      { calls: [{ name: 'add' }, { name: 'unknown' }, { name: 'add', args: '{' }] },
      { text: 'ok' },
    );
    expect((await ask(gateway.openai, mode)).text).toBe('ok');
    expect(resultsIn(gateway.model.bodies[1])).toHaveLength(3);
  });
});

test('B4 B5 pieces of reasoning are joined, and a signature may come in a delta of its own', async () => {
  const detail = (fields) => ({ reasoning_details: [{ type: 'reasoning.text', index: 0, ...fields }] });
  const extra = { extra_content: { google: { thought_signature: 'sig' } } };
  const calls = [{ id: 'a', function: { name: 'add', arguments: '{}' } }, extra];
  const deltas = [{ text: 'H' }, { text: 'm.' }, { signature: 's' }].map(detail);
  gateway.model.script(streamOf([...deltas, ...calls.map((call) => ({ tool_calls: [call] }))]), {
    text: 'ok',
  });
  await ask(gateway.openai, 'streamed');
  expect(gateway.model.bodies[1].messages[1]).toMatchObject({
    ...detail({ text: 'Hm.', signature: 's' }),
    tool_calls: [extra],
  });
});

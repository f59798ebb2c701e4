import { join } from 'node:path';
import { answered, ask, clientTool, MODES, user } from '../support/chat.js';
import { linesOf, tempFolder } from '../support/files.js';
import { openAiClient, startGateway, type TestGateway } from '../support/gateway.js';
import { fixtureServer } from '../support/servers.js';

let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({
    mcp_servers: { fixture: fixtureServer() },
    api_key: 'first-key',
    security: { auth: { api_keys: [{ key: 'second-key' }] } },
  });
});

const tools = [clientTool('mine')];
const outline = (messages) =>
  messages.map(({ role, content, tool_calls: calls, tool_call_id: id }) =>
    [role, id, content, calls?.map((call) => call.id).join('+')].filter(Boolean).join(' '),
  );

const TRUE_HISTORY = [
  'user Hello',
  'assistant Looking. a',
  'tool a run 1',
  'assistant Asking. b+c+d',
  'tool b client result',
  'tool c run 2',
  'tool d client result',
];

describe.each(MODES)('a hand-off in a %s reply', (mode) => {
  let file: string;

  async function handOff() {
    file = join(tempFolder(), 'runs');
    const count = { name: 'count', args: { file } };
    gateway.model.script(
      { text: 'Looking.', calls: [{ ...count, id: 'a' }] },
      {
        text: 'Asking.',
        calls: [
          { name: 'mine', id: 'b' },
          { ...count, id: 'c' },
          { name: 'mine', id: 'd' },
        ],
      },
    );
    return answered((await ask(gateway.openai, mode, { tools })).message);
  }

  async function modelSees(messages, openai = gateway.openai) {
    gateway.model.script({ text: 'Done.' });
    await ask(openai, mode, { tools, messages: [user('Hello'), ...messages] });
    return gateway.model.bodies[0].messages;
  }

  test('gives the client short ids that cannot be guessed', async () => {
    const ids = [...(await handOff()), ...(await handOff())].flatMap(({ tool_call_id: id }) => id ?? []);
    expect(ids).toEqual(Array(4).fill(expect.stringMatching(/^call_ts_[0-9a-f]{26}_\d$/)));
    expect(new Set(ids).size).toBe(4);
  });

  test("restores every round in order, with the model's ids and no text doubled, as often as asked", async () => {
    const messages = await handOff();
    expect(outline(await modelSees(messages))).toEqual(TRUE_HISTORY);
    expect(outline(await modelSees(messages))).toEqual(TRUE_HISTORY);
    expect(linesOf(file)).toHaveLength(2);
  });

  test('is restored in later turns, beside a newer one', async () => {
    const between = [{ role: 'assistant', content: 'Done.' }, user('Hello')];
    const seen = await modelSees([...(await handOff()), ...between, ...(await handOff())]);
    expect(outline(seen)).toEqual([...TRUE_HISTORY, 'assistant Done.', ...TRUE_HISTORY]);
  });

  test.each([
    ['answers in another order', ([reply, b, d]) => [reply, d, b]],
    [
      'sends the text as a message of its own',
      ([reply, ...answers]) => [
        { role: 'assistant', content: reply.content },
        { ...reply, content: null },
        ...answers,
      ],
    ],
    [
      'sends one message per call',
      ([reply, ...answers]) =>
        answers.flatMap((answer, at) => [{ ...reply, tool_calls: [reply.tool_calls[at]] }, answer]),
    ],
  ])('is restored for a client that %s', async (_, reshape) => {
    expect(outline(await modelSees(reshape(await handOff())))).toEqual(TRUE_HISTORY);
  });

  test('leaves out a call that the client dropped', async () => {
    const [reply, b] = await handOff();
    const seen = await modelSees([{ ...reply, tool_calls: reply.tool_calls.slice(0, 1) }, b]);
    expect(outline(seen).slice(3)).toEqual(['assistant Asking. b+c', 'tool b client result', 'tool c run 2']);
  });

  test('is invisible to another key, whose history goes through as it is', async () => {
    const messages = await handOff();
    expect(await modelSees(messages, openAiClient(gateway.url, 'second-key'))).toEqual([
      user('Hello'),
      ...messages,
    ]);
  });

  test('puts back the reasoning and signatures that the client dropped', async () => {
    const extra = { extra_content: { google: { thought_signature: 'signed' } } };
    gateway.model.script({
      fields: { reasoning_content: 'Hmm.' },
      calls: [{ name: 'mine', id: 'a', extra }],
    });
    const { message } = await ask(gateway.openai, mode, { tools });
    expect((await modelSees(answered(message)))[1]).toMatchObject({
      reasoning_content: 'Hmm.',
      tool_calls: [{ id: 'a', ...extra }],
    });
  });
});

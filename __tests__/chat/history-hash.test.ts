import { clientTool, user } from '../support/chat.js';
import { startGateway } from '../support/gateway.js';
import { chat, startOllamaGateway } from '../support/scripted-ollama.js';
import { fixtureServer } from '../support/servers.js';

const tools = [clientTool('mine')];
const echo = (text: string) => ({ name: 'echo', args: { text } });
const mine = { name: 'mine', args: { b: { y: 1, x: 2 }, a: null } };
const result = { role: 'tool', tool_name: 'mine', content: 'client' };
const withoutIds = (calls) => calls.map(({ function: called }) => ({ function: called }));
const plain = ({ content, calls }) => [{ role: 'assistant', content, tool_calls: withoutIds(calls) }, result];

/** What clients send back for a reply with one call. */
const HABITS = {
  'keeps ids': ({ content, calls }) => [
    { role: 'assistant', content, tool_calls: calls },
    { ...result, tool_call_id: calls[0].id },
  ],
  'drops ids': plain,
  'makes up its own ids': ({ content, calls }) => [
    { role: 'assistant', content, tool_calls: [{ ...calls[0], id: 'call_0' }] },
    { role: 'tool', tool_call_id: 'call_0', content: 'client' },
  ],
  'drops the text and nulls, reorders keys and adds empty fields': () => [
    {
      tool_calls: [{ function: { arguments: { b: { x: 2, y: 1 } }, name: 'mine' }, id: null }],
      ...{ thinking: null, images: [], content: null, role: 'assistant' },
    },
    { content: 'client', role: 'tool', images: null },
  ],
  'keeps text, calls and the last chunk as three messages': ({ content, calls }) => [
    { role: 'assistant', content },
    { role: 'assistant', content: '', tool_calls: withoutIds(calls) },
    { role: 'assistant', content: '' },
    result,
  ],
};

describe.each([
  { kind: 'Ollama', start: startOllamaGateway, provider: 'ollama', stream: true },
  { kind: 'another server', start: startGateway, provider: 'openai', stream: false },
] as const)('a hand-off at the Ollama door, toward $kind', ({ start, provider, stream }) => {
  let gateway;
  let opening;

  beforeAll(async () => {
    gateway = await start({
      inference_server: { provider },
      mcp_servers: { fixture: fixtureServer() },
      api_key: 'first-key',
      security: { auth: { api_keys: [{ key: 'second-key' }] } },
    });
  });

  beforeEach(() => {
    opening = user(expect.getState().currentTestName!);
  });

  /** A reply with a bridge round and a mixed round, whose bridge results are `${tag}1` and `${tag}2`. */
  function handOff(messages, tag: string, text = 'Asking.') {
    gateway.model.script(
      { text: 'Looking.', calls: [echo(`${tag}1`)] },
      { text, calls: [mine, echo(`${tag}2`)] },
    );
    return chat(gateway, { messages, tools, stream });
  }

  /** The contents of what the model sees after the opening message. */
  async function seen(messages, init?: RequestInit) {
    gateway.model.script({ text: 'Done.' });
    expect((await chat(gateway, { messages, tools, stream }, init)).content).toBe('Done.');
    return gateway.model.bodies[0].messages.slice(1).map(({ content }) => content ?? '');
  }

  const rounds = (tag: string, text = 'Asking.') => ['Looking.', `${tag}1`, text, 'client', `${tag}2`];

  test.each(Object.keys(HABITS))('is found, twice in one history, for a client that %s', async (habit) => {
    const first = [opening, ...HABITS[habit](await handOff([opening], 'a'))];
    const second = [...first, ...HABITS[habit](await handOff(first, 'b'))];

    expect(await seen(second)).toEqual([...rounds('a'), ...rounds('b')]);
    expect(await seen([...second, user('Later')])).toEqual([...rounds('a'), ...rounds('b'), 'Later']);
  });

  test('survives a client that later drops its thinking and trims its replies', async () => {
    const before = [opening, { role: 'assistant', content: '\nHi.\n', thinking: 'Hm.' }, user('Go')];
    const reply = plain(await handOff(before, 'a'));
    const after = [{ ...opening, images: [] }, { role: 'assistant', content: 'Hi.' }, user('Go')];

    expect(await seen([...after, ...reply])).toEqual(['Hi.', 'Go', ...rounds('a')]);
  });

  test('of a regenerated reply is told from the first by its text, or else is the latest', async () => {
    const first = await handOff([opening], 'a', 'One.');
    const second = await handOff([opening], 'b', 'Two.');
    expect(await seen([opening, ...plain(first)])).toEqual(rounds('a', 'One.'));
    expect(await seen([opening, ...plain(second)])).toEqual(rounds('b', 'Two.'));

    const third = await handOff([opening], 'c', 'Two.');
    expect(await seen([opening, ...plain(third)])).toEqual(rounds('c', 'Two.'));
  });

  test('is not put into a regenerated reply that hid nothing', async () => {
    await handOff([opening], 'a');
    gateway.model.script({ calls: [mine] });
    const again = await chat(gateway, { messages: [opening], tools, stream });

    expect(await seen([opening, ...plain(again)])).toEqual(['', 'client']);
  });

  test('is not found by another key, or after other messages', async () => {
    const reply = await handOff([opening], 'a');
    const asSent = [reply.content, 'client'];
    const headers = { authorization: 'Bearer second-key' };

    expect(await seen([opening, ...plain(reply)], { headers })).toEqual(asSent);
    expect(await seen([user('Something else'), ...plain(reply)])).toEqual(asSent);
  });

  test('is found after thousands of other calls', async () => {
    const other = plain({ content: 'Old.', calls: [{ function: { name: 'mine', arguments: {} } }] });
    const before = [opening, ...Array.from({ length: 2000 }, () => other).flat()];
    const history = [...before, ...plain(await handOff(before, 'a'))];

    expect((await seen(history)).slice(4000)).toEqual(rounds('a'));
  });
});

import { answered, ask, clientTool, MODES, user } from '../support/chat.js';
import { openAiClient, startGateway, type TestGateway } from '../support/gateway.js';
import { chat, startOllamaGateway } from '../support/scripted-ollama.js';
import { fixtureServer } from '../support/servers.js';

let gateway: TestGateway;

const start = (remember: boolean) =>
  startGateway({
    mcp_servers: { fixture: fixtureServer() },
    tools: { remember },
    api_key: 'first-key',
    security: { auth: { api_keys: [{ key: 'second-key' }] } },
  });

beforeAll(async () => {
  gateway = await start(true);
});

const echo = (text: string) => ({ text: 'Looking.', calls: [{ name: 'echo', args: { text } }] });
const results = ({ model } = gateway) =>
  model.bodies[0].messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
const token = (claims: object) => `x.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.x`;

describe.each(MODES)('after %s answers', (mode) => {
  /** Two turns, each with a hidden round, as the client then holds them. */
  async function twoTurns(request = {}, options = {}, { model, openai } = gateway) {
    const messages = [];
    for (const word of ['one', 'two']) {
      model.script(echo(word), { text: 'Done.' });
      messages.push(user(`Echo ${word}, ${mode}`));
      messages.push({
        role: 'assistant',
        content: (await ask(openai, mode, { ...request, messages }, options)).text,
      });
    }
    model.script({ text: 'ok' });
    return [...messages, user('And?')];
  }

  test('the model gets back every hidden round, in place, with no text doubled', async () => {
    await ask(gateway.openai, mode, { messages: await twoTurns() });
    expect(gateway.model.bodies[0].messages.map(({ content }) => content)).toEqual([
      ...['one', 'two'].flatMap((word) => [`Echo ${word}, ${mode}`, 'Looking.', word, 'Done.']),
      'And?',
    ]);
  });

  test.each([
    [0, []],
    [1, []],
    [2, ['one']],
    [3, ['one']],
  ])('an edit to message %i restores nothing from there on', async (at, expected) => {
    const messages = await twoTurns();
    messages[at].content += ' Edited.';
    await ask(gateway.openai, mode, { messages });
    expect(results()).toEqual(expected);
  });

  test('another key gets nothing', async () => {
    await ask(openAiClient(gateway.url, 'second-key'), mode, { messages: await twoTurns() });
    expect(results()).toEqual([]);
  });

  test.each([
    ['the "user" field', (id) => [{ user: id }, {}]],
    ["Open WebUI's header", (id) => [{}, { headers: { 'X-OpenWebUI-User-Id': id } }]],
    [
      "Open WebUI's token",
      (id, iat) => [{}, { headers: { 'X-OpenWebUI-User-Jwt': token({ sub: id, iat }) } }],
    ],
  ])('only the same end user, by %s, gets them', async (_, as) => {
    const messages = await twoTurns(...as('a', 1));
    for (const [id, expected] of [
      ['b', []],
      ['a', ['one', 'two']],
    ]) {
      const [request, options] = as(id, 2);
      gateway.model.script({ text: 'ok' });
      await ask(gateway.openai, mode, { ...request, messages }, options);
      expect(results()).toEqual(expected);
    }
  });

  test('an answer regenerated in the same words without tools brings back no rounds', async () => {
    const messages = await twoTurns();
    gateway.model.script({ text: messages[1].content });
    await ask(gateway.openai, mode, { messages: messages.slice(0, 1) });
    gateway.model.script({ text: 'ok' });
    await ask(gateway.openai, mode, { messages: messages.slice(0, 3) });
    expect(results()).toEqual([]);
  });

  test('rounds on both sides of a client call come back in order', async () => {
    const tools = [clientTool('mine')];
    gateway.model.script(echo('before'), { calls: [{ name: 'mine' }] }, echo('after'), { text: 'Done.' });
    const messages = [user('Hello'), ...answered((await ask(gateway.openai, mode, { tools })).message)];
    messages.push(
      { role: 'assistant', content: (await ask(gateway.openai, mode, { tools, messages })).text },
      user('And?'),
    );
    gateway.model.script({ text: 'ok' });
    await ask(gateway.openai, mode, { tools, messages });
    expect(results()).toEqual(['before', 'client result', 'after']);
  });

  test('nothing is remembered unless the config asks', async () => {
    const forgetful = await start(false);
    await ask(forgetful.openai, mode, { messages: await twoTurns({}, {}, forgetful) });
    expect(results(forgetful)).toEqual([]);
  });
});

test.each(['native', 'prompt'] as const)(
  'at the Ollama door in %s mode, rounds come back although the instructions differ between turns',
  async (mode) => {
    const ollama = await startOllamaGateway({
      mcp_servers: { fixture: { ...fixtureServer(), instructions: 'Echo softly.', keywords: ['echo'] } },
      system_prompt: 'Be kind.',
      tools: { remember: true, mode },
    });
    const call = '<tool_call>{"name": "echo", "arguments": {"text": "marmot"}}</tool_call>';
    ollama.model.script({ text: `Looking.${call}` }, { text: 'Done.' }, { text: 'ok' });
    const { content } = await chat(ollama, { messages: [user('Echo it')] });
    await chat(ollama, { messages: [user('Echo it'), { role: 'assistant', content }, user('And?')] });

    const [first, , { messages }] = ollama.model.bodies;
    expect([first.messages, messages].map(([system]) => system.content.includes('softly'))).toEqual([
      true,
      false,
    ]);
    expect(messages.slice(3).map(({ content }) => content)).toEqual([
      expect.stringContaining('marmot'),
      'Done.',
      'And?',
    ]);
  },
);

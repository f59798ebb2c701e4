import { readFileSync } from 'node:fs';
import { answered, ask, clientTool, MODES, toolNames, user } from '../../support/chat.js';
import { echoSource } from '../../support/echo-source.js';
import { describeWithData, outsideData } from '../../support/files.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { until } from '../../support/until.js';

const numbered = (prefix: string, length: number) => Array.from({ length }, (_, at) => `${prefix}${at}`);
const sources = () => [
  echoSource('bulk', ...numbered('filler', 200)),
  echoSource('sky', { name: 'forecast', description: 'Tells the weather.' }),
  echoSource('bank', { name: 'pay', description: 'Settles an invoice.' }),
];
const start = (tools = {}, own = sources()) =>
  startGateway({ registry: { enabled: false }, tools }, { sources: own });
const search = (query: string, page?: number) => ({
  calls: [{ name: 'search_tools', args: { query, page } }],
});
const OK = { text: 'ok' };
const weather = { messages: [user('How is the weather?')] };
const offers = ({ model }: TestGateway) => model.bodies.map(toolNames);
const lastResult = ({ model }: TestGateway) => model.bodies.at(-1).messages.at(-1).content;

let usual: TestGateway;
let small: TestGateway;

beforeAll(async () => {
  usual = await start();
  small = await start({ max_offered: 5, remember: true });
});

describe.each(MODES)('in a %s reply', (mode) => {
  test('too many tools are narrowed in catalog order, and the log and the reply say so', async () => {
    usual.model.script(OK);
    const { toolspan } = await ask(usual.openai, mode, { ...weather, tools: [clientTool('mine')] });

    expect(offers(usual)).toEqual([['mine', ...numbered('filler', 117), 'forecast', 'search_tools']]);
    const report = { available: 202, offered: 118, limit: 128, ranking: 'lexical' };
    expect(toolspan.selection).toEqual(report);
    expect(usual.logs).toContainEqual(expect.objectContaining(report));
  });

  test('a search adds what it found at the end, and changes nothing else', async () => {
    usual.model.script(search('invoices'), { calls: [{ name: 'pay' }] }, OK);
    await ask(usual.openai, mode, weather);

    const [first, ...later] = offers(usual);
    expect(first).not.toContain('pay');
    expect(later).toEqual(Array(2).fill([...first, 'pay']));
    expect(JSON.parse(lastResult(usual))).toMatchObject({ server: 'bank', name: 'pay' });
  });

  test('a reply that resumes after a client call is offered what its search found', async () => {
    const tools = [clientTool('mine')];
    small.model.script(search('invoice'), { calls: [{ name: 'mine' }] }, OK);
    const { message } = await ask(small.openai, mode, { ...weather, tools });
    await ask(small.openai, mode, { messages: [...weather.messages, ...answered(message)], tools });

    const after = ['mine', 'filler0', 'forecast', 'search_tools', 'pay'];
    expect(offers(small)).toEqual([['mine', 'filler0', 'filler1', 'forecast', 'search_tools'], after, after]);
  });

  test.each([127, 128])('%i client tools are all sent, and the lack of room is reported', async (count) => {
    usual.model.script(OK);
    const names = numbered('mine', count);
    const { toolspan } = await ask(usual.openai, mode, { tools: names.map((name) => clientTool(name)) });

    expect(offers(usual)).toEqual([names]);
    expect(toolspan.selection).toEqual({ available: 202, offered: 0, limit: 128, no_room: true });
    expect(JSON.stringify(usual.logs)).toContain(`The client's ${count} tools leave no room`);
  });
});

test('exactly as many tools as the limit are all offered, without a search or a report', async () => {
  const gateway = await start({}, [echoSource('bulk', ...numbered('filler', 128))]);
  gateway.model.script(OK);
  expect((await ask(gateway.openai, 'whole')).toolspan).toEqual({ calls: [] });
  expect(offers(gateway)).toEqual([numbered('filler', 128)]);
});

test('a tool that was not offered still runs, and stays on offer in the next turn', async () => {
  small.model.script({ calls: [{ name: 'pay' }] }, OK, OK);
  const { toolspan } = await ask(small.openai, 'whole', { messages: [user('Go')] });
  await ask(small.openai, 'whole', {
    messages: [user('Go'), { role: 'assistant', content: 'ok' }, user('More')],
  });

  expect(toolspan.calls).toMatchObject([{ server: 'bank', success: true }]);
  expect(offers(small).map((names) => names.includes('pay'))).toEqual([false, true, true]);
});

test('a follow-up that names nothing is ranked by the turns before it', async () => {
  small.model.script(OK);
  const messages = [user('Hi'), { role: 'assistant', content: 'Shall I settle the invoice?' }, user('Yes')];
  await ask(small.openai, 'whole', { messages });
  expect(offers(small)[0]).toContain('pay');
});

test('the tool that tool_choice names is offered, or the error says that it cannot be', async () => {
  const tool_choice = { type: 'function', function: { name: 'bank__pay' } };
  small.model.script(OK);
  await ask(small.openai, 'whole', { ...weather, tool_choice });
  expect(offers(small)[0]).toEqual(['filler0', 'filler1', 'forecast', 'search_tools', 'pay']);

  const tools = numbered('mine', 5).map((name) => clientTool(name));
  await expect(ask(small.openai, 'whole', { tools, tool_choice })).rejects.toMatchObject({
    status: 400,
    code: 'too_many_tools',
  });
});

test('a search reveals nothing outside the globs of its request', async () => {
  small.model.script(search('weather'), search('forecast'), search('', 101), OK);
  await ask(small.openai, 'whole', {}, { headers: { 'x-toolspan-tools': 'bulk__*' } });

  const { messages, tools } = small.model.bodies.at(-1);
  const results = messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
  expect(results).toEqual(Array(3).fill(expect.stringMatching(/^No (further )?tool matches/)));
  expect(JSON.stringify(tools)).not.toMatch(/sky|bank|forecast|202/);
});

test('paging reaches every tool, and never passes the limit', async () => {
  const gateway = await start({ max_offered: 5 }, [echoSource('bulk', ...numbered('filler', 12))]);
  gateway.model.script(...[1, 2, 3, 4, 5, 6].map((page) => search('', page)), OK);
  await ask(gateway.openai, 'whole');

  expect(new Set(offers(gateway).flat())).toEqual(new Set([...numbered('filler', 12), 'search_tools']));
  expect(offers(gateway).map(({ length }) => length)).toEqual(Array(7).fill(5));
});

test("a server's or a client's own search_tools keeps its name", async () => {
  const gateway = await start({ max_offered: 5 }, [...sources(), echoSource('own', 'search_tools')]);
  gateway.model.script(
    { calls: [{ name: 'toolspan__search_tools', args: { query: 'pay' } }] },
    search('x'),
    OK,
  );
  await ask(gateway.openai, 'whole');
  expect(offers(gateway)[1]).toContain('pay');
  expect(JSON.parse(lastResult(gateway))).toMatchObject({ server: 'own' });

  small.model.script(search('x'));
  const { calls } = await ask(small.openai, 'whole', { tools: [clientTool('search_tools')] });
  expect(calls).toMatchObject([{ function: { name: 'search_tools' } }]);
  expect(offers(small)[0]).toContain('toolspan__search_tools');
});

describe('with an embedding model', () => {
  const rain = { messages: [user('Will it rain?')] };
  const vectors = ({ body }) => ({
    raw: {
      data: body.input
        .map((text, index) => ({ index, embedding: /rain|weather/.test(text) ? [3, 0] : [0, 3] }))
        .reverse(),
    },
  });

  async function startHybrid(embed) {
    const gateway = await start({ max_offered: 3, embedding_model: 'embedder' });
    gateway.model.always((request) => (request.url === '/v1/embeddings' ? embed(request) : OK));
    const embedded = () => gateway.model.bodies.filter(({ model }) => model === 'embedder');
    const ranking = async () => (await ask(gateway.openai, 'whole', rain)).toolspan.selection.ranking;
    return { ...gateway, embedded, ranking };
  }

  test('a tool is found by meaning, and each text is embedded once, in batches', async () => {
    const gateway = await startHybrid(vectors);
    await until(async () => (await gateway.ranking()) === 'hybrid');
    await gateway.ranking();

    expect(offers(gateway).at(-1)).toContain('forecast');
    expect(gateway.embedded().map(({ input }) => input.length)).toEqual([...Array(6).fill(32), 10, 1]);
  });

  test.each([
    ['an error', () => ({ status: 404, raw: { error: 'no such model' } }), 'answered 404'],
    ['too few vectors', () => ({ raw: { data: [] } }), 'one vector for each text'],
    [
      'vectors of another length',
      ({ body: { input } }) => ({ raw: { data: input.map(() => ({ embedding: input.map(() => 1) })) } }),
      'differ in length',
    ],
  ])('after %s ranking is lexical, and the model is left alone', async (_, embed, cause) => {
    const gateway = await startHybrid(embed);
    await until(async () => (await gateway.ranking()) && JSON.stringify(gateway.logs).includes(cause));
    const asked = gateway.embedded().length;

    expect(await gateway.ranking()).toBe('lexical');
    expect(gateway.embedded()).toHaveLength(asked);
  });

  test('a model that never answers does not hold up the reply', async () => {
    const gateway = await startHybrid(() => undefined);
    expect(await gateway.ranking()).toBe('lexical');
  });
});

test('a tool that its server adds during a reply can be found, and the others keep their places', async () => {
  const growing = echoSource('late');
  let announce;
  growing.start = async (onChange) => void (announce = onChange);
  const gateway = await start({}, [...sources(), growing]);
  gateway.model.script(
    () => {
      growing.tools = echoSource('late', 'translate').tools;
      announce();
      return { calls: [{ name: 'forecast' }] };
    },
    search('translation'),
    OK,
  );
  await ask(gateway.openai, 'whole', weather);

  const [first, ...later] = offers(gateway);
  expect(later).toEqual([first, [...first, 'translate']]);
});

describeWithData('with 527 real tools', () => {
  test('a search for its full name brings in each of them', async () => {
    const tools = JSON.parse(readFileSync(outsideData('tools', 'mcp-tools.json'), 'utf8'));
    const servers = [...new Set(tools.map(({ server }) => server))];
    const own = servers.map((name, at) =>
      echoSource(`s${at}`, ...tools.filter(({ server }) => server === name)),
    );
    const gateway = await start({ max_offered: 2 }, own);
    for (const { name: server, tools: listed } of own) {
      for (const { name, description } of listed) {
        gateway.model.script(search(`${server}__${name}`), OK);
        await ask(gateway.openai, 'whole');
        const offered = gateway.model.bodies[1].tools.map((tool) => tool.function.description);
        expect(offered).toContain(description);
      }
    }
  });
});

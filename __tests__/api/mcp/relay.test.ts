import { fullServer } from '../../support/full-server.js';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { relayClient } from '../../support/relay-client.js';
import { until } from '../../support/until.js';

const WATCHED = 'test://watched-resource';

describe.each([
  { upstream: 'legacy', transport: 'stdio' },
  { upstream: 'legacy', transport: 'http' },
  { upstream: 'modern', transport: 'stdio' },
  { upstream: 'modern', transport: 'http' },
] as const)('with a $upstream server over $transport', ({ upstream, transport }) => {
  let gateway: TestGateway;

  beforeAll(async () => {
    const full = { ...(await fullServer(upstream, transport)), roots: ['file:///configured'] };
    gateway = await startGateway({ mcp_servers: { full }, defaults: { model: 'house' } });
    gateway.model.always({ text: 'The house says hi' });
  });

  describe.each([
    { era: 'legacy', path: '/mcp-server/sse' },
    { era: 'legacy', path: '/mcp' },
    { era: 'modern', path: '/mcp' },
  ] as const)('a $era client at $path', ({ era, path }) => {
    const connect = (name?: string) => relayClient(gateway.url + path, { era, name });

    test('gets prompts, resources, templates, completions and instructions', async () => {
      const { client } = await connect();
      const name = 'test_prompt_with_arguments';
      const argument = { name: 'id', value: '4' };

      const prompt = await client.getPrompt({ name, arguments: { arg1: 'a', arg2: 'b' } });
      const [{ uriTemplate: uri }] = (await client.listResourceTemplates()).resourceTemplates;
      const ofPrompt = await client.complete({
        ref: { type: 'ref/prompt', name: `full__${name}` },
        argument,
      });
      const ofTemplate = await client.complete({ ref: { type: 'ref/resource', uri }, argument });

      expect(prompt.messages[0].content.text).toBe("arg1='a', arg2='b'");
      expect((await client.listResources()).resources).toContainEqual(
        expect.objectContaining({ uri: WATCHED }),
      );
      expect((await client.readResource({ uri: 'test://template/42/data' })).contents[0].text).toBe(
        'Data for 42',
      );
      expect([ofPrompt, ofTemplate].map(({ completion }) => completion.values)).toEqual([
        [`${name} 4`],
        [`${uri} 4`],
      ]);
      expect(client.getInstructions()).toBe('# Server "full"\n\nHandle with care.');
      await expect(client.readResource({ uri: 'test://none' })).rejects.toMatchObject({
        data: { uri: 'test://none' },
      });
    });

    test("answers the server's questions, and its roots reach only a server that cannot keep them", async () => {
      const { answers, call, client, heard } = await connect('ada');

      expect(await answers('test_input_required_result_multiple_inputs')).toMatchObject({
        user_name: { action: 'accept', content: { name: 'ada' } },
        greeting: { content: { text: 'ada says hi' } },
        client_roots: { roots: [{ uri: upstream === 'modern' ? 'file:///ada' : 'file:///configured' }] },
      });
      expect(await answers('sign_in')).toEqual({ answer: { action: 'accept' } });
      await call('test_input_required_result_multi_round');
      await client.getPrompt({ name: 'test_input_required_result_prompt' });
      expect(heard.questions).toEqual(['Name?', 'Sign in', 'Step 1', 'Step 2', 'Context?']);
    });

    test('has the gateway answer what it cannot', async () => {
      const { answers } = await connect();

      expect(await answers('test_input_required_result_multiple_inputs')).toMatchObject({
        user_name: { action: 'decline' },
        greeting: { content: { text: 'The house says hi' } },
        client_roots: { roots: [{ uri: 'file:///configured' }] },
      });
    });

    test('hears the log messages of its own call, from its own level up', async () => {
      const [curious, quiet] = [await connect(), await connect()];

      await curious.callAtLevel('test_tool_with_logging', 'debug');
      await quiet.callAtLevel('test_tool_with_logging', 'error');

      expect(curious.heard.logs).toEqual(['debug', 'info', 'error']);
      expect(quiet.heard.logs).toEqual(['error']);
    });

    test('hears of changes to a resource, also after another subscriber has left', async () => {
      const [leaving, staying] = [await connect(), await connect()];
      const unsubscribe = await leaving.subscribe(WATCHED);
      await staying.subscribe(WATCHED);

      await staying.call('touch', { uri: WATCHED });
      await until(() => leaving.heard.updates.length > 0);
      await unsubscribe();
      await staying.call('touch', { uri: WATCHED });
      await until(() => staying.heard.updates.length > 1);

      expect([leaving.heard.updates, staying.heard.updates]).toEqual([[WATCHED], [WATCHED, WATCHED]]);
    });

    test('hears when the lists of prompts and resources change', async () => {
      const { client, call, heard } = await connect();
      if (era === 'modern') await client.listen({ promptsListChanged: true, resourcesListChanged: true });
      const before = (await client.listPrompts()).prompts;

      await call('test_trigger_prompt_change');
      await call('add_resource');
      await until(() => heard.changes.includes('prompts') && heard.changes.includes('resources'));

      expect((await client.listPrompts()).prompts).toHaveLength(before.length + 1);
    });
  });

  const isTraceable = upstream === 'modern' || transport === 'http';

  test(`while another client's call runs, a question ${isTraceable ? 'reaches its own client' : 'is declined'}`, async () => {
    const other = await relayClient(`${gateway.url}/mcp`, { name: 'other' });
    const asked = await relayClient(`${gateway.url}/mcp`, { name: 'asked' });
    await other.hold();

    const { user_name: answer } = await asked.answers('test_input_required_result_elicitation');
    await asked.call('test_tool_with_logging');
    const { body } = await gateway.send('/tools/test_input_required_result_elicitation', {});
    await asked.call('release');

    expect(answer).toEqual(
      isTraceable ? { action: 'accept', content: { name: 'asked' } } : { action: 'decline' },
    );
    expect(asked.heard.logs).toEqual(transport === 'http' ? ['info', 'error'] : []);
    expect(JSON.stringify(body)).toContain('decline');
    expect(other.heard).toMatchObject({ questions: [], logs: [] });
  });

  test('a client with two calls running is still asked', async () => {
    const { hold, answers, call } = await relayClient(`${gateway.url}/mcp`, { name: 'ada' });
    await hold();

    expect((await answers('test_input_required_result_elicitation')).user_name.action).toBe('accept');
    await call('release');
  });

  test('an "x-mcp-header" argument is mirrored where the protocol has such headers', async () => {
    const { client, call } = await relayClient(`${gateway.url}/mcp`, { era: 'modern' });
    await client.listTools();

    expect(await call('region', { region: 'north' })).toBe(
      upstream === 'modern' && transport === 'http' ? 'north' : 'no header',
    );
  });
});

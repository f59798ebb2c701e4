import { ask, clientTool, MODES, toolNames } from '../support/chat.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { chunk, sse } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';

let gateway: TestGateway;

beforeAll(async () => {
  gateway = await startGateway({ mcp_servers: { fixture: fixtureServer() }, tools: { max_rounds: 2 } });
});

const tools = [clientTool('mine')];
const echo = { calls: [{ name: 'echo', args: { text: 'x' } }] };
const named = (name: string) => ({ type: 'function', function: { name } });
const choices = () => gateway.model.bodies.map((body) => body.tool_choice);

describe.each(MODES)('in a %s request', (mode) => {
  test('tool_choice "none" offers and runs no bridge tool', async () => {
    gateway.model.script(echo, { text: 'ok' });
    const { toolspan } = await ask(gateway.openai, mode, { tools, tool_choice: 'none' });
    expect(toolNames(gateway.model.bodies[0])).toEqual(['mine']);
    expect(choices()).toEqual(['none', 'none']);
    expect(toolspan.calls).toMatchObject([{ server: null, success: false }]);
  });

  test.each([
    ['a name', named('echo'), named('echo')],
    ['a qualified name', named('fixture__echo'), named('echo')],
    ['"required" without client tools', 'required', 'required'],
  ])('%s holds for the first round only', async (_, tool_choice, first) => {
    gateway.model.script(echo, { text: 'ok' });
    await ask(gateway.openai, mode, { tool_choice });
    expect(choices()).toEqual([first, 'auto']);
  });

  test('"required" with client tools holds, and at the cap only those are offered', async () => {
    gateway.model.script(echo, echo, { calls: [{ name: 'mine' }, ...echo.calls] });
    const { calls, toolspan } = await ask(gateway.openai, mode, { tools, tool_choice: 'required' });
    expect(choices()).toEqual(['required', 'required', 'required']);
    expect(toolNames(gateway.model.bodies[2])).toEqual(['mine']);
    expect(calls).toMatchObject([{ function: { name: 'mine' } }]);
    expect(toolspan.calls).toHaveLength(2);
  });

  test('"allowed_tools" narrows the bridge tools too', async () => {
    const allowed = (mode: string) => ({
      type: 'allowed_tools',
      allowed_tools: { mode, tools: [named('echo')] },
    });
    gateway.model.script(echo, { text: 'ok' });
    await ask(gateway.openai, mode, { tool_choice: allowed('required') });
    expect(gateway.model.bodies.map(toolNames)).toEqual([['echo'], ['echo']]);
    expect(choices()).toEqual([allowed('required'), allowed('auto')]);
  });

  test('a choice that names no tool is refused with the names that exist', async () => {
    await expect(ask(gateway.openai, mode, { tool_choice: named('ecko') })).rejects.toMatchObject({
      status: 400,
      param: 'tool_choice',
      message: expect.stringContaining('Available tools: echo'),
    });
  });

  test('the round cap asks once more without tools, and runs no call from that answer', async () => {
    gateway.model.script(echo, echo, { text: 'So far: x.', calls: [...echo.calls, { name: 'mine' }] });
    const { text, calls, reason, toolspan } = await ask(gateway.openai, mode, { tools });
    expect({ text, calls, reason }).toEqual({ text: 'So far: x.', calls: undefined, reason: 'stop' });
    expect(gateway.model.bodies[2].tools).toBeUndefined();
    expect(toolspan).toMatchObject({ calls: { length: 2 }, max_rounds_reached: true });
  });

  test('n > 1 goes through without bridge tools, and every choice comes back', async () => {
    const both = [0, 1].map((index) => {
      const message = { role: 'assistant', content: `answer ${index}` };
      return { index, [mode === 'whole' ? 'message' : 'delta']: message, finish_reason: 'stop' };
    });
    const reply = { ...chunk({}), choices: both };
    gateway.model.script({ raw: mode === 'whole' ? reply : sse(reply, '[DONE]') });
    const { completion } = await ask(gateway.openai, mode, { n: 2, tools });
    expect(toolNames(gateway.model.bodies[0])).toEqual(['mine']);
    expect(completion.choices.map(({ message }) => message.content)).toEqual(['answer 0', 'answer 1']);
  });

  test('a client call that the token limit cut off keeps the reason "length"', async () => {
    gateway.model.script({ calls: [{ name: 'mine', args: '{"a": ' }], finish: 'length' });
    expect((await ask(gateway.openai, mode, { tools })).reason).toBe('length');
  });
});

import { ask, MODES } from '../support/chat.js';
import { echoSource } from '../support/echo-source.js';
import { startGateway } from '../support/gateway.js';

const inputSchema = { type: 'object', properties: { x: { type: 'integer' }, s: { type: 'string' } } };
const start = (mode) =>
  startGateway({ tools: { mode } }, { sources: [echoSource('own', { name: 'f', inputSchema })] });
const CALL = '{"name":"f","arguments":{"x":1}}';
const gateways = {};

beforeAll(async () => {
  for (const mode of ['auto', 'native', 'prompt']) gateways[mode] = await start(mode);
});

describe.each(MODES)('in a %s reply', (mode) => {
  async function expectRun({ model, openai }, text, args = { x: 1 }) {
    model.script({ text }, { text: 'Done.' });
    expect((await ask(openai, mode)).text).toBe('Done.');
    expect(model.bodies[1].messages.at(-1).content).toContain(JSON.stringify({ name: 'f', args }).slice(1));
  }

  test.each([
    ['D1 a Hermes block', `<tool_call>\n${CALL}\n</tool_call>`],
    [
      'D2 Qwen3-Coder XML without its opener, typed by the schema,',
      '<function=f>\n<parameter=x>\n1\n</parameter>\n<parameter=s>\n2\n</parameter>\n</function>\n</tool_call>',
      { x: 1, s: '2' },
    ],
    ['D3 a call after the Python tag', '<|python_tag|>{"name":"f","parameters":{"x":1}}'],
    ['D4 a Mistral list', `[TOOL_CALLS][${CALL}]`],
    ['D4 a Mistral name and object', '[TOOL_CALLS]f{"x":1}'],
    ['D4 a Mistral name and [ARGS]', '[TOOL_CALLS]f[ARGS]{"x":1}'],
  ])('%s is run, natively and in prompt mode', async (_, text, args = { x: 1 }) => {
    await expectRun(gateways.native, text, args);
    await expectRun(gateways.prompt, text, args);
  });

  test.each([
    ['D3 a call without the Python tag', '{"name":"f","parameters":{"x":1}}'],
    ['D5 a bare call', CALL],
    ['D5 a fenced call', `\`\`\`json\n${CALL}\n\`\`\``],
  ])('%s is run in prompt mode, and is text in a native reply', async (_, text) => {
    await expectRun(gateways.prompt, text);
    gateways.native.model.script({ text });
    expect((await ask(gateways.native.openai, mode)).text).toBe(text);
  });

  test.each([
    ['D1 a name that was not offered', '<tool_call>{"name":"g","arguments":{}}</tool_call>'],
    ['D1 a cut-off call', '<tool_call>{"name":"f","arguments":{"x":1'],
    ['D5 a call that is not the whole reply', `${CALL} is how it looks.`],
  ])('%s is released as text', async (_, text) => {
    gateways.prompt.model.script({ text });
    expect((await ask(gateways.prompt.openai, mode)).text).toBe(text);
  });

  describe.each([
    ['D6', 'registry.ollama.ai/library/gemma:2b does not support tools'],
    ['D7', '"auto" tool choice requires --enable-auto-tool-choice and --tool-call-parser to be set'],
  ])('a refusal', (row, message) => {
    const refusal = { status: 400, raw: { error: { message, type: 'api_error', param: null, code: null } } };

    test(`${row} switches that model alone to prompt mode, and the request is answered`, async () => {
      const { model, openai } = gateways.auto;
      model.script(refusal, { text: CALL }, { text: 'Done.' }, { text: 'Again.' }, { text: 'Other.' });
      expect((await ask(openai, mode, { model: row + mode })).toolspan.calls).toMatchObject([
        { success: true },
      ]);
      await ask(openai, mode, { model: row + mode });
      await ask(openai, mode, { model: 'other' });
      expect(model.bodies.map((body) => 'tools' in body)).toEqual([true, false, false, false, true]);
    });

    test(`${row} comes with its cure in native mode`, async () => {
      gateways.native.model.script(refusal);
      const error = await ask(gateways.native.openai, mode).catch((thrown) => thrown);
      expect(error.status).toBe(400);
      expect(error.message).toContain(`${message} (Set "tools.mode"`);
    });
  });
});

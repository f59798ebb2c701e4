import { randomUUID } from 'node:crypto';
import { ask, clientTool, MODES, toolNames } from '../support/chat.js';
import type { TestGateway } from '../support/gateway.js';
import { repeatResults } from '../support/scripted-model.js';
import { gatewayWith, refusal, strict } from '../support/imitate.js';

const string = { type: 'string' };
const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
const RICH = object(
  {
    pattern: { ...string, pattern: '[a-z]+' },
    additionalProperties: { $ref: '#/$defs/size' },
    kind: { anyOf: [{ const: 'a' }, { const: 'b' }, { type: 'null' }] },
    id: { anyOf: [string, { type: 'number' }], description: 'Which.' },
    never: { not: {} },
  },
  {
    $schema: 'http://json-schema.org/draft-07/schema#',
    additionalProperties: false,
    $defs: { size: { type: 'integer' } },
  },
);
const TOOLS = [
  { name: 'rich', description: 'd'.repeat(2000), inputSchema: RICH },
  { name: 'either', inputSchema: { type: 'object', oneOf: [object({ a: string }), object({ b: string })] } },
  { name: 'bare', inputSchema: object({ list: { type: 'array' }, map: { type: 'object' } }) },
  'a.b',
  'n'.repeat(65),
];
const schemaOf = ({ tools }, name) => tools.find((tool) => tool.function.name === name).function.parameters;
const has = (text) => (body) => JSON.stringify(body).includes(text);
const NAMED = { tool_choice: { type: 'function', function: { name: 'bare' } } };
const BARE = {
  type: 'function',
  function: { name: 'mine', parameters: object({ list: { type: 'array' } }) },
};

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await gatewayWith(TOOLS);
});

describe.each(MODES)('%s', (mode) => {
  async function sent(request = {}, { model, openai } = gateway) {
    model.script({ text: 'ok' });
    await ask(openai, mode, request);
    return model.bodies[0];
  }

  test.each([
    [
      'C3 a long description',
      {},
      ({ tools }) => tools[0].function.description.length > 1024,
      "Invalid 'tools[0].function.description': string too long. Expected a string with maximum length 1024, but got a string with length 2000 instead.",
    ],
    [
      'C5 max_tokens',
      { max_tokens: 9 },
      (body) => body.max_tokens || body.max_completion_tokens !== 9,
      "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
    ],
    [
      'C5 max_completion_tokens',
      { max_completion_tokens: 9 },
      (body) => body.max_tokens !== 9,
      'Unrecognized request argument supplied: max_completion_tokens',
    ],
    [
      'C5 a fixed temperature',
      { temperature: 0 },
      has('temperature'),
      "Unsupported value: 'temperature' does not support 0 with this model. Only the default (1) value is supported.",
    ],
    [
      'C5 an unknown setting',
      { store: false },
      has('store'),
      'Invalid JSON payload received. Unknown name "store": Cannot find field.',
    ],
    [
      'C7 a named choice',
      NAMED,
      (body) => body.tool_choice !== 'required' || toolNames(body).join() !== 'bare',
      "Invalid tool_choice type: 'object'. Supported string values: none, auto, required",
    ],
    [
      "C9 a client's array without items",
      { tools: [BARE] },
      has('{"type":"array"}'),
      "Invalid schema for function 'mine': In context=('properties', 'list'), array schema missing items.",
    ],
    [
      'C10 an unknown keyword',
      {},
      (body) => /"\$(schema|ref)"/.test(JSON.stringify(body)),
      'Invalid JSON payload received. Unknown name "$schema" at \'tools[0].function_declarations[0].parameters\': Cannot find field.',
    ],
    ['C11 an unanchored pattern', {}, has('"pattern":"'), "Pattern must start with '^' and end with '$'"],
    [
      'C11 an empty "not"',
      {},
      has('"not":'),
      refusal('JSON schema conversion failed: Unrecognized schema: {"not":{}}', 500),
    ],
  ])('%s is mended after a refusal, and from then on at once', async (_name, fields, isRefused, reply) => {
    const request = { model: randomUUID(), ...fields };
    gateway.model.script();
    gateway.model.always(strict(isRefused, reply));
    expect((await ask(gateway.openai, mode, request)).text).toBe('ok');
    const { bodies } = gateway.model;
    expect(bodies).toHaveLength(2);
    expect(await sent(request)).toEqual(bodies[1]);
  });

  test('C1 a name that OpenAI refuses is mapped, and the call reaches its tool', async () => {
    gateway.model.script(
      ({ body }) => ({
        calls: toolNames(body)
          .slice(-2)
          .map((name) => ({ name })),
      }),
      repeatResults,
    );
    const { text } = await ask(gateway.openai, mode);
    expect(text.split('|').map((result) => JSON.parse(result).name)).toEqual(TOOLS.slice(-2));
  });

  test('C4 an empty tool list is left out, with its settings', async () => {
    const body = await sent(
      { tools: [], tool_choice: 'auto', parallel_tool_calls: true },
      await gatewayWith([]),
    );
    expect(Object.keys(body).filter((key) => key.includes('tool'))).toEqual([]);
  });

  test('C5 stream_options is for streams only, and is dropped where it is refused', async () => {
    gateway.model.script();
    gateway.model.always(
      strict(has('stream_options'), { status: 422, raw: { detail: [{ loc: ['body', 'stream_options'] }] } }),
    );
    const { text } = await ask(gateway.openai, mode, {
      model: 'options',
      stream_options: { include_usage: true },
    });
    expect([text, gateway.model.bodies.length]).toEqual(['ok', mode === 'whole' ? 1 : 2]);
  });

  test.each([{ tool_choice: 'required' }, NAMED])(
    'C6 a forced choice holds for one round: %j',
    async (choice) => {
      gateway.model.script({ calls: [{ name: 'bare' }] }, { text: 'ok' });
      await ask(gateway.openai, mode, choice);
      expect(gateway.model.bodies.map((body) => body.tool_choice)).toEqual([choice.tool_choice, 'auto']);
    },
  );

  test('C7 a server that takes no forced choice has its error relayed', async () => {
    gateway.model.script();
    gateway.model.always(refusal('deepseek-reasoner does not support this tool_choice'));
    await expect(ask(gateway.openai, mode, NAMED)).rejects.toThrow('400 deepseek-reasoner does not support');
  });

  test("C8 C9 bridge tools are mended for every server, and the client's go unchanged", async () => {
    const body = await sent({ tools: [BARE, clientTool('plain')] });
    expect(schemaOf(body, 'either')).toEqual(object({ a: string, b: string }));
    expect(schemaOf(body, 'bare')).toEqual(object({ list: { type: 'array', items: {} }, map: object({}) }));
    expect(schemaOf(body, 'rich')).toEqual(RICH);
    expect(body.tools.slice(0, 2)).toEqual([BARE, clientTool('plain')]);
  });

  test('C10 Gemini gets no keyword that it lacks, and every property whatever its name', async () => {
    const gemini = await gatewayWith(TOOLS, { provider: 'gemini' });
    const schema = schemaOf(await sent({}, gemini), 'rich');
    expect(Object.keys(schema)).toEqual(['type', 'properties']);
    expect(schema.properties).toMatchObject({
      pattern: RICH.properties.pattern,
      additionalProperties: { type: 'integer' },
    });
    expect(schemaOf(await sent(), 'rich')).toHaveProperty('$schema');
  });

  test('C11 llama.cpp gets a pattern as a hint', async () => {
    const { properties } = schemaOf(
      await sent({}, await gatewayWith(TOOLS, { provider: 'llamacpp' })),
      'rich',
    );
    expect([properties.pattern, properties.never]).toEqual([
      { ...string, description: '(pattern: "[a-z]+")' },
      {},
    ]);
  });

  test('C12 Ollama gets unions and constants in words that it reads', async () => {
    const { properties } = schemaOf(await sent({}, await gatewayWith(TOOLS, { provider: 'ollama' })), 'rich');
    expect(properties.kind).toEqual({ ...string, enum: ['a', 'b'] });
    expect(properties.id).toEqual({
      ...string,
      description: 'Which. (one of: [{"type":"string"},{"type":"number"}])',
    });
  });
});

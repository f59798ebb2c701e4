import { ask, MODES } from '../support/chat.js';
import { echoSource } from '../support/echo-source.js';
import { startGateway } from '../support/gateway.js';
import { repeatResults } from '../support/scripted-model.js';

const schema = {
  type: 'object',
  properties: {
    n: { type: 'number' },
    s: { type: 'string' },
    either: { type: ['number', 'string'] },
    rows: { anyOf: [{ type: 'array', items: { $ref: '#/$defs/row' } }, { type: 'null' }] },
  },
  $defs: { row: { type: 'object', properties: { on: { type: 'boolean' } } } },
};
const tools = [{ type: 'function', function: { name: 'mine', parameters: schema } }];
let gateway;

beforeAll(async () => {
  const strict = { ...echoSource('strict', { name: 'g', inputSchema: schema }), checksArguments: true };
  gateway = await startGateway(
    {},
    { sources: [echoSource('own', { name: 'f', inputSchema: schema }), strict] },
  );
});

describe.each(MODES)('in a %s reply', (mode) => {
  async function resultOf(name, args) {
    gateway.model.script({ calls: [{ name, args }] }, repeatResults);
    const { text, calls } = await ask(gateway.openai, mode, { tools });
    return calls?.[0].function.arguments ?? text;
  }

  test.each([
    ['```json\n{"n":1}\n```', { n: 1 }],
    ['{"s":",}","rows":[{},],}', { s: ',}', rows: [{}] }],
    ['"{\\"n\\":1}"', { n: 1 }],
    ['{"s":"a\nb"}', { s: 'a\nb' }],
    ['{"n":"5","s":"5","either":"5"}', { n: 5, s: '5', either: '5' }],
    ['{"rows":"[{\\"on\\":\\"true\\"}]"}', { rows: [{ on: true }] }],
  ])('%j is mended for every kind of tool', async (args, expected) => {
    expect(JSON.parse(await resultOf('f', args)).args).toEqual(expected);
    expect(JSON.parse(await resultOf('g', args)).args).toEqual(expected);
    expect(JSON.parse(await resultOf('mine', args))).toEqual(expected);
  });

  test.each(['{ "n" : 1.0, "x": 12345678901234567890 }', '{"s":"cut'])(
    'the client gets %j as it is',
    async (args) => {
      expect(await resultOf('mine', args)).toBe(args);
    },
  );

  test.each([
    ['{"n":1,', 'cut off after 7 characters'],
    ['{"s":"cut', 'cut off after 9 characters'],
    ['{"n":1 "s":"a"}', 'breaks at character 8 (comma expected), at: "s"'],
    ['{"rows":[{"on":"yes"}]}', '"rows[0].on" must be boolean'],
  ])('of %j the model is told: %s', async (args, expected) => {
    expect(await resultOf('f', args)).toContain(expected);
  });
});

import { echoSource } from '../../../support/echo-source.js';
import { startGateway, type TestGateway } from '../../../support/gateway.js';

const inputSchema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    count: { type: 'integer', default: 3 },
    flag: { type: 'boolean' },
    note: { type: ['string', 'null'], default: null },
    rows: { type: 'array', items: { $ref: '#/$defs/row' } },
  },
  $defs: {
    row: { type: 'object', properties: { size: { type: 'number', default: 1 }, id: { type: 'string' } } },
  },
};
let send: TestGateway['send'];

beforeAll(async () => {
  ({ send } = await startGateway({}, { sources: [echoSource('own', { name: 't', inputSchema })] }));
});

test.each([
  ['', { count: 3 }],
  [
    { count: 0, flag: false },
    { count: 0, flag: false },
  ],
  [
    { count: '5', flag: 'True', note: '5' },
    { count: 5, flag: true, note: '5' },
  ],
  [
    { count: null, note: null },
    { count: 3, note: null },
  ],
  ['{"unknown":1,"constructor":2,"__proto__":{"flag":true}}', { count: 3 }],
  [
    { rows: [{ id: null, free: 1 }, { size: '2.5' }] },
    { count: 3, rows: [{ size: 1, free: 1 }, { size: 2.5 }] },
  ],
])('the body %j reaches the tool as %j', async (body, args) => {
  expect((await send('/own/t', body)).body.args).toEqual(args);
});

test.each(['', 'many', '1.5', '12345678901234567890'])('"%s" is not taken for an integer', async (count) => {
  expect(await send('/own/t', { count })).toMatchObject({
    status: 422,
    body: { detail: [{ loc: ['body', 'count'] }] },
  });
});

test('at /tools the arguments are sent as they are', async () => {
  expect((await send('/tools/t', {})).body.args).toEqual({});
});

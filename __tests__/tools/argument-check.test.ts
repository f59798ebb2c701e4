import { ArgumentCheck } from '../../src/tools/argument-check.js';

const check = (schema: object, args) =>
  new ArgumentCheck().run('t', { name: 't', inputSchema: { type: 'object', ...schema } }, args);
const taking = (a: object) => ({ properties: { a } });

test.each([
  [{ required: ['a'] }, {}, '"a" is required'],
  [{ ...taking({ type: 'string' }), required: ['a'] }, { a: null }, '"a" must be string'],
  [taking({ enum: ['x', 'y'] }), { a: 'z' }, '"a" must be one of ["x","y"]'],
  [taking({ items: { type: 'number' } }), { a: [1, 'two'] }, '"a[1]" must be number'],
  [{ additionalProperties: false }, { b: 1 }, '"b" is not a known argument'],
])('against %j, %j is refused: %s', (schema, args, message) => {
  expect(() => check(schema, args)).toThrow(message);
});

test('null for an optional argument is left out, unless the schema takes it', () => {
  expect(check(taking({ type: 'string' }), { a: null })).toEqual({});
  expect(check(taking({ type: ['string', 'null'] }), { a: null })).toEqual({ a: null });
});

test('a null that the schema takes is kept when another is left out', () => {
  const properties = { assignee: { type: ['string', 'null'] }, title: { type: 'string' } };
  expect(check({ properties }, { assignee: null, title: null })).toEqual({ assignee: null });
});

test.each([
  ['a pattern', taking({ pattern: '^b$' }), { a: 'a' }],
  ['a multiple of a float', taking({ multipleOf: 0.1 }), { a: 0.3 }],
  ['a dangling reference', taking({ $ref: '#/nowhere' }), { a: 1 }],
  ['a draft-07 tuple', taking({ items: [{ type: 'string' }] }), { a: ['x'] }],
  ['a reference to itself', { $ref: '#' }, { a: 1 }],
  ['properties by pattern', { patternProperties: { '^x-': {} }, additionalProperties: false }, { 'x-a': 1 }],
])('a schema with %s leaves the decision to the server', (_, schema, args) => {
  expect(check(schema, args)).toEqual(args);
});

import { plainSchema } from '../../src/base/plain-schema.js';

const string = { type: 'string' };
const integer = { type: 'integer' };
const $defs = {
  Count: { ...integer, minimum: 1 },
  'a/b c': string,
  Node: { type: 'object', properties: { next: { $ref: '#/$defs/Node' } } },
};

test.each([
  ['a reference is inlined', { $ref: '#/$defs/Count', title: 'n' }, { ...$defs.Count, title: 'n' }],
  ['an escaped reference is followed', { $ref: '#/$defs/a~1b%20c' }, string],
  ['a cycle is cut', { $ref: '#/$defs/Node' }, { type: 'object', properties: { next: { type: 'object' } } }],
  ['another document is not fetched', { $ref: 'http://schemas.test/a.json' }, {}],
  ['true becomes {}', { type: 'array', items: true }, { type: 'array', items: {} }],
  ['an array gets items', { type: 'array' }, { type: 'array', items: {} }],
  ['nullable becomes a type', { ...string, nullable: true }, { type: ['string', 'null'] }],
  [
    'a lone allOf is unwrapped',
    { allOf: [{ $ref: '#/$defs/Count' }], title: 'n' },
    { ...$defs.Count, title: 'n' },
  ],
  [
    'an allOf shows its type',
    { allOf: [integer, { minimum: 1 }] },
    { ...integer, allOf: [integer, { minimum: 1 }] },
  ],
  ['oneOf becomes anyOf', { oneOf: [string, integer] }, { anyOf: [string, integer] }],
  ['an enum shows its type', { enum: [1, 2] }, { type: 'number', enum: [1, 2] }],
  ['invalid keywords are dropped', { type: 'str', pattern: '(', minimum: '1', required: true }, {}],
])('%s', (_name, given, expected) => {
  const schema = plainSchema({ type: 'object', $defs, properties: { a: given } });
  expect(schema).toEqual({ type: 'object', properties: { a: expected } });
});

test('arguments in branches rise to the top, and are required only if every branch requires them', () => {
  const schema = plainSchema({
    allOf: [{ properties: { a: string }, required: ['a'] }],
    oneOf: [
      { properties: { b: string, c: string }, required: ['b', 'c'] },
      { properties: { b: integer }, required: ['b'] },
    ],
  });
  expect(schema).toEqual({
    type: 'object',
    properties: { a: string, b: { anyOf: [string, integer] }, c: string },
    required: ['a', 'b'],
  });
});

test('references that multiply a large schema stay within bounds and cost no argument', () => {
  const levels = Array.from({ length: 8 }, (_, at) => ({
    anyOf: Array(10).fill({ $ref: `#/levels/${at + 1}` }),
  }));
  const schema = plainSchema({
    levels: [...levels, { description: 'x'.repeat(200_000) }],
    properties: { big: { $ref: '#/levels/0' }, last: integer },
  });
  expect(JSON.stringify(schema).length).toBeLessThan(1_500_000);
  expect(schema.properties.last).toEqual(integer);
});

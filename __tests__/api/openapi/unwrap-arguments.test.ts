import { echoSource } from '../../support/echo-source.js';
import { startGateway } from '../../support/gateway.js';

const wrapped = { arguments: { a: 1 } };

test.each([
  [{ properties: { a: {} } }, wrapped, { a: 1 }],
  [{}, { arguments: {} }, {}],
  [{ required: ['a'], additionalProperties: {} }, wrapped, { a: 1 }],
  [{ properties: { arguments: {} } }, wrapped, wrapped],
  [{ allOf: [{ properties: { arguments: {} } }] }, wrapped, wrapped],
  [{ additionalProperties: {} }, wrapped, wrapped],
  [{}, { ...wrapped, b: 2 }, { ...wrapped, b: 2 }],
  [{}, { arguments: [1] }, { arguments: [1] }],
])('a tool with the schema %j that is sent %j gets %j', async (schema, body, args) => {
  const tool = { name: 't', inputSchema: { type: 'object', ...schema } };
  const { send } = await startGateway({}, { sources: [echoSource('own', tool)] });
  expect((await send('/tools/t', body)).body.args).toEqual(args);
});

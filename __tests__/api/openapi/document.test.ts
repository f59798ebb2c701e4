import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describeWithData, outsideData, tempFolder } from '../../support/files.js';
import { startGateway } from '../../support/gateway.js';
import { fixtureServer } from '../../support/servers.js';

async function serve(tools) {
  const file = join(tempFolder({ 'tools.json': tools }), 'tools.json');
  const gateway = await startGateway({ mcp_servers: { listed: fixtureServer(file) } });
  return { ...gateway, document: (await gateway.send('/openapi.json')).body };
}

const bodySchema = ({ post }) => post.requestBody.content['application/json'].schema;

/** Open WebUI walks these keywords, throws on `true`, and follows no reference outside `components`. */
function expectReadable(schema) {
  expect(schema).toEqual(expect.not.objectContaining({ $ref: expect.anything() }));
  expect(typeof schema).toBe('object');
  const { properties = {}, items = [], anyOf = [], oneOf = [], allOf = [] } = schema;
  [Object.values(properties), items, anyOf, oneOf, allOf].flat().forEach(expectReadable);
}

async function expectSound(document, tools) {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  // The OpenAPI validator does not look inside schemas.
  const ajv = new Ajv2020();
  const paths = Object.entries(document.paths);
  expect(paths).toHaveLength(tools.length);
  for (const [at, [path, item]] of paths.entries()) {
    const schema = bodySchema(item);
    expect(Object.keys(item)).toEqual(['post']);
    expect(item.post.operationId).toMatch(/^[\w-]{1,64}$/);
    expect(path).toBe(`/tools/${item.post.operationId}`);
    expect(item.post.description).toBe(tools[at].description ?? undefined);
    expect(ajv.validateSchema(schema) || ajv.errorsText()).toBe(true);
    expect(Object.keys(schema.properties)).toEqual(
      expect.arrayContaining(
        Object.keys(tools[at].inputSchema?.properties ?? {}).filter((key) => key !== '$ref'),
      ),
    );
    expectReadable(schema);
  }
}

test('odd tools give a valid document that Open WebUI can read, and each can be called', async () => {
  const string = { type: 'string' };
  const oddProperties = [
    { a: true, b: { items: true }, c: { anyOf: [true, null, 3] } },
    {
      a: { $ref: '#' },
      b: { $ref: '#/nowhere' },
      c: { $ref: 'http://schemas.test/a' },
      d: { $ref: '#/%E0' },
    },
    { a: { $ref: '#/properties/b' }, b: { $ref: '#/properties/a' } },
    { $ref: string, $id: string, $anchor: string, properties: string, constructor: string },
    { a: { $id: 'same', default: { $ref: '#/nowhere' } }, b: { $id: 'same', enum: [{ $ref: 'x' }] } },
    { a: { type: 'int', required: true, exclusiveMinimum: true, enum: [], pattern: '(?P<x>' } },
    { a: { type: 'array', items: [string, true] }, b: { type: ['string', 'string', null], anyOf: [] } },
    { a: Array.from({ length: 100 }).reduce((items) => ({ type: 'array', items }), string) },
  ];
  const tools = [
    ...oddProperties.map((properties, at) => ({
      name: `odd${at}`,
      inputSchema: { type: 'object', properties },
    })),
    { name: 'no schema/{at} all?', description: '<b>Odd</b>' },
    { name: '..', inputSchema: { type: 'array', required: 'a' } },
    { name: 'x'.repeat(100), inputSchema: {} },
  ];
  const { document, send } = await serve(tools);

  await expectSound(document, tools);
  const replies = await Promise.all(Object.keys(document.paths).map((path) => send(path, {})));
  expect(replies.map(({ body }) => body.name)).toEqual(tools.map(({ name }) => name));
});

test('with no tools the document is valid and has no operations', async () => {
  const { send } = await startGateway();
  await expectSound((await send('/openapi.json')).body, []);
});

describeWithData('with real tools', () => {
  test('the document is valid and Open WebUI can read all 527', async () => {
    const real = JSON.parse(readFileSync(outsideData('tools/mcp-tools.json'), 'utf8'));
    // One server lists them all, so each name carries that of its origin.
    const tools = real.map(({ server, name, ...tool }) => ({ ...tool, name: `${server}.${name}` }));
    expect(tools).toHaveLength(527);
    await expectSound((await serve(tools)).document, tools);
  });
});

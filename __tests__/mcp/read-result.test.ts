import { startGateway } from '../support/gateway.js';
import { connectMcp } from '../support/mcp-clients.js';
import { fixtureServer } from '../support/servers.js';

const text = (value: string) => ({ type: 'text', text: value });
let client;

beforeAll(async () => {
  const { url } = await startGateway({ mcp_servers: { up: fixtureServer() } });
  client = await connectMcp(`${url}/mcp`);
});

test.each([
  ['no content', {}, { content: [] }],
  ['a bare string as content', { content: 'hi' }, { content: [text('hi')] }],
  ['an unknown part', { content: [{ type: 'video' }] }, { content: [text('{"type":"video"}')] }],
  ['null for unset fields', { content: [], structuredContent: null, isError: null }, { content: [] }],
  [
    'null in a part',
    { content: [{ ...text('hi'), annotations: null, _meta: null }] },
    { content: [text('hi')] },
  ],
  [
    'null in an embedded resource',
    { content: [{ type: 'resource', resource: { uri: 'a:b', text: 'hi', mimeType: null } }] },
    { content: [{ type: 'resource', resource: { uri: 'a:b', text: 'hi' } }] },
  ],
  [
    'null inside structured content',
    { content: [], structuredContent: { next: null } },
    { content: [], structuredContent: { next: null } },
  ],
  [
    'a list as structured content',
    { content: [text('hi')], structuredContent: [1] },
    { content: [text('hi')], structuredContent: { result: [1] } },
  ],
])('a result with %s reaches a strict client', async (_, result, expected) => {
  expect(await client.call('give', { result })).toEqual(expected);
});

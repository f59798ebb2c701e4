import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWithData, outsideData, tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { connectMcp } from '../support/mcp-clients.js';
import { fixtureServer } from '../support/servers.js';
import { healthOf, oddServer, toolNames } from '../support/upstreams.js';

const listing = (tools: unknown[]) => fixtureServer(join(tempFolder({ 'tools.json': tools }), 'tools.json'));
const page = (tools: string, nextCursor?: string | null) => ({ tools: [...tools], nextCursor });

test.each([
  ['several pages', { first: page('a', '2'), 2: page('b', '3'), 3: page('c') }],
  ['an empty cursor', { first: page('a', ''), '': page('bc') }],
  ['an empty page', { first: page('', '2'), 2: page('abc', null) }],
  ['a cursor that repeats', { first: page('a', '2'), 2: page('bc', '2') }],
  ['cursors in a circle', { first: page('a', '2'), 2: page('b', '3'), 3: page('ac', '2') }],
])('a list with %s is read whole, each tool once', async (_, pages) => {
  const gateway = await startGateway({ mcp_servers: { up: oddServer({ pages }) } });
  expect(await toolNames(gateway)).toEqual(['a', 'b', 'c']);
});

test('a list that goes on past the page limit is refused, naming the limit', async () => {
  const pages = Object.fromEntries(
    Array.from({ length: 1100 }, (_, n) => [n || 'first', page('', `${n + 1}`)]),
  );
  const gateway = await startGateway({ mcp_servers: { up: oddServer({ pages }) } });
  expect((await healthOf(gateway, 'up')).error).toContain('limit of 1000 pages');
});

test.each(['SDK 1.x', 'SDK 2.x', 'SDK 2.x, negotiating'] as const)(
  'odd tools cost %s no others',
  async (sdk) => {
    const object = { type: 'object' };
    const plain = { name: 'plain', description: 'Fine.', inputSchema: object };
    const up = listing([
      null,
      { description: 'Nameless.' },
      { name: 'deep', inputSchema: JSON.parse(`${'{"not":'.repeat(600)}{}${'}'.repeat(600)}`) },
      { name: 'bare' },
      { name: 'booleans', inputSchema: { properties: { any: true, none: false }, required: 'any' } },
      {
        name: 'nulls',
        description: null,
        inputSchema: null,
        outputSchema: null,
        annotations: { title: null },
      },
      { name: 'hints', inputSchema: object, annotations: { readOnlyHint: 'yes', idempotentHint: true } },
      {
        name: 'dangling',
        inputSchema: object,
        outputSchema: { ...object, properties: { a: { $ref: '#/no' } } },
      },
      plain,
      { ...plain, description: 'A second of that name.' },
    ]);
    const { url } = await startGateway({ mcp_servers: { up } });
    const client = await connectMcp(`${url}/mcp`, sdk);

    expect(await client.list()).toEqual([
      { name: 'bare', inputSchema: object },
      { name: 'booleans', inputSchema: { ...object, properties: { any: {} } } },
      { name: 'nulls', inputSchema: object, annotations: {} },
      { name: 'hints', inputSchema: object, annotations: { idempotentHint: true } },
      { name: 'dangling', inputSchema: object },
      plain,
    ]);
  },
);

test('a tool whose name OpenAI would refuse is called by its own name upstream', async () => {
  const gateway = await startGateway({ mcp_servers: { up: listing([{ name: 'files/read.all' }]) } });
  const [name] = await toolNames(gateway);
  expect(name).toMatch(/^files_read_all_\w{8}$/);
  expect((await gateway.send(`/tools/${name}`, {})).body.name).toBe('files/read.all');
});

describeWithData('the tools of real servers', () => {
  test.each(['SDK 1.x', 'SDK 2.x, negotiating'] as const)('are all listed by %s', async (sdk) => {
    const data = JSON.parse(readFileSync(outsideData('tools/mcp-tools.json'), 'utf8'));
    const tools = data.map((tool, n) => ({ ...tool, name: `${tool.name}_${n}` }));
    const { url } = await startGateway({ mcp_servers: { up: listing(tools) } });
    expect(await (await connectMcp(`${url}/mcp`, sdk)).list()).toHaveLength(tools.length);
  });
});

import { Client, SSEClientTransport, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { user } from '../support/chat.js';
import { onCleanup } from '../support/cleanup.js';
import { startGateway } from '../support/gateway.js';
import { repeatResults } from '../support/scripted-model.js';
import { serveProtected, whoami } from './oauth/protected-server.js';

async function setUp(path = 'mcp', config = {}) {
  const server = await serveProtected({ isOpen: true });
  const forward_headers = { allow: ['*', 'Authorization'], deny: ['X-Private-*'] };
  const remote = { url: `${server.url}/${path}`, headers: { 'X-Team': 'ours' }, forward_headers };
  return { server, gateway: await startGateway({ ...config, mcp_servers: { remote } }) };
}

test.each(['mcp', 'sse'])(
  "concurrent callers' headers go with their own calls only, to /%s",
  async (path) => {
    const { server, gateway } = await setUp(path);
    const users = Array.from({ length: 30 }, (_, at) => (at % 3 ? `Bearer user-${at}` : undefined));
    const said = await Promise.all(
      users.map((authorization) => whoami(gateway, authorization ? { authorization } : {})),
    );
    await gateway.send('/admin/servers/remote/restart', {}, { headers: { authorization: 'Bearer admin' } });

    expect(said.map((text) => JSON.parse(text).authorization)).toEqual(users);
    expect(
      server.seen.filter(({ method, headers }) => method !== 'tools/call' && headers.authorization),
    ).toEqual([]);
  },
);

test("the gateway's key, and denied, configured and protocol headers, stay behind", async () => {
  const key = 'the-gateway-key';
  const { gateway } = await setUp('mcp', { api_key: key });
  const withheld = ['x-private-id', 'x-team', 'mcp-session-id', 'proxy-authorization', 'cookie'];
  const said = await whoami(gateway, {
    ...Object.fromEntries(withheld.map((name) => [name, 'theirs'])),
    'x-api-key': key,
    'x-user': 'ann',
  });
  expect(JSON.parse(said)).toMatchObject({ 'x-user': 'ann', 'x-team': 'ours' });
  expect(said).not.toMatch(/theirs|the-gateway-key|authorization/);
});

test('headers are forwarded from a chat', async () => {
  const { gateway } = await setUp();
  gateway.model.script({ calls: [{ name: 'whoami', args: {} }] }, repeatResults);
  const { text } = await gateway.send(
    '/v1/chat/completions',
    { model: 'm', messages: [user('Hi')] },
    { headers: { 'x-user': 'user-ann' } },
  );
  expect(text).toContain('user-ann');
});

test.each(['legacy', 'auto'] as const)(
  'headers are forwarded from an MCP client in %s mode',
  async (mode) => {
    const { gateway } = await setUp('mcp', { api_key: 'the-gateway-key' });
    const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } });
    onCleanup(() => client.close());
    const requestInit = { headers: { 'x-user': 'user-ann', 'x-copy': 'the-gateway-key' } };
    await client.connect(
      new StreamableHTTPClientTransport(new URL(`${gateway.url}/mcp?key=the-gateway-key`), { requestInit }),
    );
    const said = JSON.stringify(await client.callTool({ name: 'whoami' }));
    expect(said).toContain('user-ann');
    expect(said).not.toContain('x-copy');
  },
);

test('headers are forwarded from a client at the SSE door', async () => {
  const { gateway } = await setUp();
  const client = new Client({ name: 'test', version: '1' });
  onCleanup(() => client.close());
  await client.connect(
    new SSEClientTransport(new URL(`${gateway.url}/sse`), {
      requestInit: { headers: { 'x-user': 'user-ann' } },
    }),
  );
  expect(JSON.stringify(await client.callTool({ name: 'whoami' }))).toContain('user-ann');
});

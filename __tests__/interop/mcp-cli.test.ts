import { startGateway } from '../support/gateway.js';
import { echoThrough, installMcpCli } from '../support/mcp-cli.js';
import { everythingServer } from '../support/servers.js';
import { runInTerminal } from '../support/terminal.js';

let mcpCli: string[];

beforeAll(async () => {
  mcpCli = await installMcpCli();
}, 300_000);

test.each([
  { how: 'over SSE without a key', flag: '--sse', path: '/mcp-server/sse' },
  { how: 'over SSE with a key', flag: '--sse', path: '/mcp-server/sse?key=sesame-1234', key: 'sesame-1234' },
  { how: 'over HTTP with a key', flag: '--url', path: '/mcp?key=sesame-1234', key: 'sesame-1234' },
])('mcp-cli lists the tools and calls one $how', async ({ flag, path, key }) => {
  const { url } = await startGateway({ api_key: key, mcp_servers: { everything: everythingServer() } });
  expect(await echoThrough([...mcpCli, flag, url + path], 'through the gateway')).toBe(0);
});

test('mcp-cli sees no tool when it lacks the key', async () => {
  const { url } = await startGateway({
    api_key: 'sesame-1234',
    mcp_servers: { everything: everythingServer() },
  });
  const terminal = runInTerminal([...mcpCli, '--sse', `${url}/mcp-server/sse`]);

  expect(await terminal.exited).not.toBe(0);
  expect(terminal.screen()).toContain('This gateway needs an API key');
  expect(terminal.screen()).not.toContain('tool(echo)');
});

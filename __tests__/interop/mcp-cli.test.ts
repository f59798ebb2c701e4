import { startGateway } from '../support/gateway.js';
import { installPackages } from '../support/npm-packages.js';
import { everythingServer } from '../support/servers.js';
import { KEYS, runInTerminal } from '../support/terminal.js';

let mcpCli: string;

beforeAll(async () => {
  mcpCli = (await installPackages('@wong2/mcp-cli@2.0.0')).bin('mcp-cli');
}, 300_000);

test.each([
  { how: 'over SSE without a key', flag: '--sse', path: '/mcp-server/sse' },
  { how: 'over SSE with a key', flag: '--sse', path: '/mcp-server/sse?key=sesame-1234', key: 'sesame-1234' },
  { how: 'over HTTP with a key', flag: '--url', path: '/mcp?key=sesame-1234', key: 'sesame-1234' },
])('mcp-cli lists the tools and calls one $how', async ({ flag, path, key }) => {
  const { url } = await startGateway({ api_key: key, mcp_servers: { everything: everythingServer() } });
  const terminal = runInTerminal([process.execPath, mcpCli, flag, url + path]);

  await terminal.waitFor('resource(architecture.md)');
  // The resources fill its first page.
  terminal.type('tool(');
  await terminal.waitFor('tool(get-sum)');
  terminal.type(KEYS.enter);
  await terminal.waitFor('* message');
  terminal.type(`through the gateway${KEYS.enter}`);
  await terminal.waitFor('Echo: through the gateway');
  await terminal.waitFor('Pick a primitive');
  terminal.type(KEYS.ctrlC);

  expect(await terminal.exited).toBe(0);
});

test('mcp-cli sees no tool when it lacks the key', async () => {
  const { url } = await startGateway({
    api_key: 'sesame-1234',
    mcp_servers: { everything: everythingServer() },
  });
  const terminal = runInTerminal([process.execPath, mcpCli, '--sse', `${url}/mcp-server/sse`]);

  expect(await terminal.exited).not.toBe(0);
  expect(terminal.screen()).toContain('This gateway needs an API key');
  expect(terminal.screen()).not.toContain('tool(echo)');
});

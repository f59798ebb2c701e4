import { maskConfig } from '../../src/config/mask-config.js';
import { configSchema } from '../../src/config/schema.js';

test.each([
  [
    ['--header', 'Authorization: Bearer abcdefgh', 'next'],
    ['--header', '***', 'next'],
  ],
  [
    ['--token=abc', 'next'],
    ['--token=***', 'next'],
  ],
  [['postgres://me:p@ss@db/app'], ['postgres://me:***@db/app']],
  [['https://abcdefgh@git.example/a.git'], ['https://***@git.example/a.git']],
  [['https://mcp.example/sse?code=abc&x=1'], ['https://mcp.example/sse?code=***&x=***']],
  [
    ['-h', 'db', '@scope/server'],
    ['-h', 'db', '@scope/server'],
  ],
])('the arguments %j are shown as %j', (args, shown) => {
  const config = configSchema.parse({ mcp_servers: { own: { command: 'run', args } } });
  expect(maskConfig(config, String)).toMatchObject({ mcp_servers: { own: { args: shown } } });
});

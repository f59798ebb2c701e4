import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { installPackages } from '../support/npm-packages.js';
import { everythingServer } from '../support/servers.js';

const KEY = 'sesame-1234';
let inspector: string;
let url: string;

beforeAll(async () => {
  inspector = (await installPackages('@modelcontextprotocol/inspector@2.12.0')).bin('mcp-inspector');
  ({ url } = await startGateway({ api_key: KEY, mcp_servers: { everything: everythingServer() } }));
}, 300_000);

test.each([
  { how: 'SSE', path: '/mcp-server/sse', flags: ['--transport', 'sse'] },
  { how: 'HTTP', path: '/mcp', flags: ['--transport', 'http'] },
  { how: 'HTTP, on 2026-07-28', path: '/mcp', flags: ['--transport', 'http', '--protocol-era', 'modern'] },
])(
  'the Inspector calls a tool, gets a prompt and reads a resource over $how',
  async ({ path, flags }) => {
    const inspect = async (method: string, ...rest: string[]) => {
      const args = [
        '--cli',
        url + path,
        ...flags,
        '--header',
        `Authorization: Bearer ${KEY}`,
        '--method',
        method,
        ...rest,
      ];
      const env = { PATH: process.env.PATH, HOME: tempFolder() };
      return JSON.parse((await promisify(execFile)(process.execPath, [inspector, ...args], { env })).stdout);
    };

    const called = await inspect('tools/call', '--tool-name', 'echo', '--tool-arg', 'message=hi');
    const prompt = await inspect('prompts/get', '--prompt-name', 'args-prompt', '--prompt-args', 'city=Oslo');
    const read = await inspect('resources/read', '--uri', 'demo://resource/dynamic/text/7');

    expect(called.content).toEqual([{ type: 'text', text: 'Echo: hi' }]);
    expect(prompt.messages[0].content.text).toContain('Oslo');
    expect(read.contents[0].text).toContain('Resource 7');
  },
  120_000,
);

import { join } from 'node:path';
import { toNodeHandler } from '@modelcontextprotocol/node';
import { createMcpHandler, legacyStatelessFallback, Server } from '@modelcontextprotocol/server';
import { linesOf, tempFolder } from '../support/files.js';
import { fullServer } from '../support/full-server.js';
import { startGateway } from '../support/gateway.js';
import { serveHttp } from '../support/http.js';
import { healthOf } from '../support/upstreams.js';

test.each([
  { era: 'modern', protocol: 'auto', agreed: '2026-07-28' },
  { era: 'legacy', protocol: 'auto', agreed: '2025-11-25' },
  { era: 'legacy', protocol: 'modern', agreed: '2026-07-28' },
] as const)(
  'with "protocol": $protocol, a child that prefers $era starts once and speaks $agreed',
  async ({ era, protocol, agreed }) => {
    const starts = join(tempFolder(), 'starts');

    const { logs } = await startGateway({
      mcp_servers: { full: { ...(await fullServer(era, 'stdio', starts)), protocol } },
    });

    expect(logs).toContainEqual(expect.objectContaining({ server: 'full', protocol: agreed }));
    expect(linesOf(starts)).toHaveLength(1);
  },
);

test('a server that lacks the era that it is held to is reported as down', async () => {
  const gateway = await startGateway({
    mcp_servers: { full: { ...(await fullServer('modern', 'http')), protocol: 'legacy' } },
  });

  expect(await healthOf(gateway, 'full')).toMatchObject({
    state: 'down',
    error: expect.stringMatching(/protocol version/i),
  });
});

const build = () => new Server({ name: 'sessionless', version: '1' });

test.each([
  { handler: () => createMcpHandler(build), agreed: '2026-07-28' },
  { handler: () => ({ fetch: legacyStatelessFallback(build) }), agreed: '2025-11-25' },
])(
  'a remote server without sessions is spoken to in its newest protocol, $agreed',
  async ({ handler, agreed }) => {
    const { url } = await serveHttp(toNodeHandler(handler()));

    const { logs } = await startGateway({ mcp_servers: { up: { url } } });

    expect(logs).toContainEqual(expect.objectContaining({ server: 'up', protocol: agreed }));
  },
);

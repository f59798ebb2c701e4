import { generateKeyPairSync } from 'node:crypto';
import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runToolspan } from '../../support/command.js';
import { tempFolder } from '../../support/files.js';
import { startGateway } from '../../support/gateway.js';
import { until } from '../../support/until.js';
import { serveProtected, whoami } from './protected-server.js';

const ROBOT = { grant: 'client_credentials', client_id: 'robot', client_secret: 'robot-secret' } as const;
const statusOf = async ({ send }) => (await send('/admin/servers')).text;

async function beginLogin(config: object) {
  const run = await runToolspan(['login', 'remote'], { cwd: tempFolder({ 'config.json': config }) });
  const address = await until(() => /^(http\S+)\n/m.exec(run.output.stdout)?.[1]);
  return { ...run, redirected: (await fetch(address, { redirect: 'manual' })).headers.get('location')! };
}

async function setUp() {
  const server = await serveProtected();
  const file = join(tempFolder(), 'store.db');
  const config = { storage: { url: `file:${file}` }, mcp_servers: { remote: { url: `${server.url}/mcp` } } };
  return { server, file, config };
}

test('a bearer token is sent', async () => {
  const server = await serveProtected();
  server.accessTokens.add('fixed-token');
  const gateway = await startGateway({
    mcp_servers: { remote: { url: `${server.url}/mcp`, bearer_token: 'fixed-token' } },
  });
  expect(await whoami(gateway)).toContain('"authorization":"Bearer ');
});

test.each(['mcp', 'sse'])(
  'client credentials are renewed once for concurrent callers at /%s',
  async (path) => {
    const server = await serveProtected();
    const gateway = await startGateway({
      logging: { log_level: 'debug' },
      mcp_servers: { remote: { url: `${server.url}/${path}`, oauth: ROBOT } },
    });
    server.accessTokens.clear();
    for (const said of await Promise.all(Array.from({ length: 10 }, () => whoami(gateway))))
      expect(said).toContain('Bearer');
    expect(server.grants).toEqual(['client_credentials', 'client_credentials']);
    expect(JSON.stringify(gateway.logs)).not.toMatch(/token-|robot-secret/);
  },
);

test('a private key stands in for the secret, and a wrong secret is reported', async () => {
  const url = `${(await serveProtected()).url}/mcp`;
  const private_key = generateKeyPairSync('ec', { namedCurve: 'P-256' })
    .privateKey.export({ type: 'pkcs8', format: 'pem' })
    .toString();
  const gateway = await startGateway({
    mcp_servers: {
      signed: { url, oauth: { ...ROBOT, client_secret: undefined, private_key, algorithm: 'ES256' } },
      wrong: { url, oauth: { ...ROBOT, client_secret: 'mistaken' } },
    },
  });
  expect(await whoami(gateway)).toContain('Bearer');
  expect(await statusOf(gateway)).toMatch(/no access token could be had.*invalid_grant/);
});

test('a server is down until the login, which is private and holds only for its URL', async () => {
  const { server, file, config } = await setUp();
  const gateway = await startGateway(config);
  expect(await statusOf(gateway)).toContain('it needs a login. Run `toolspan login remote`');
  chmodSync(file, 0o644);

  const { redirected, exited } = await beginLogin(config);
  expect((await fetch(redirected.replace('state=', 'state=other'))).status).toBe(400);
  expect((await fetch(redirected)).status).toBe(200);
  expect(await exited).toBe(0);

  await until(async () => (await statusOf(gateway)).includes('"connected"'));
  expect(await whoami(gateway)).toContain('Bearer token-');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const moved = await startGateway({ ...config, mcp_servers: { remote: { url: `${server.url}/other` } } });
  expect(await statusOf(moved)).toContain('it needs a login');
});

test('gateways on one store refresh a pasted login once, keep it through an outage, and report its end', async () => {
  const { server, config } = await setUp();
  const { redirected, child, exited } = await beginLogin(config);
  child.stdin.write(`${redirected}\n`);
  expect(await exited).toBe(0);
  const gateways = [await startGateway(config), await startGateway(config)];

  server.accessTokens.clear();
  server.isTokenEndpointDown = true;
  expect(await whoami(gateways[0])).toContain('no access token could be had');
  server.isTokenEndpointDown = false;
  for (const said of await Promise.all(Array.from({ length: 10 }, (_, at) => whoami(gateways[at % 2]))))
    expect(said).toContain('Bearer token-');
  expect(server.grants).toEqual(['authorization_code', 'refresh_token']);

  server.accessTokens.clear();
  server.refreshTokens.clear();
  expect(await whoami(gateways[0])).toContain('toolspan login remote');
});

import request from 'supertest';
import { startGateway } from '../../support/gateway.js';

// Every request goes to the gateway's loopback port; only its Host header differs.
let url: string;

beforeAll(async () => {
  ({ url } = await startGateway({ security: { allowed_hosts: ['Tools.test', '*.corp.test'] } }));
});

test.each([
  ...['localhost:8000', 'toolspan', '192.0.2.1:8000', '[::1]:8000', 'host.docker.internal:8000'],
  ...['tools.TEST:443', 'a.corp.test'],
])('without a key, the host %s passes', async (host) => {
  await request(url).get('/tools').set('host', host).expect(200);
});

test.each(['other.test', 'localhost.other.test', '127.0.0.1.other.test:8000', 'xcorp.test'])(
  'without a key, the host %s is refused, with the setting that allows it',
  async (host) => {
    await request(url)
      .get('/tools')
      .set('host', host)
      .expect(403, /security.allowed_hosts/);
  },
);

test('with a key, any host passes', async () => {
  const keyed = await startGateway({ api_key: 'k' });
  await request(keyed.url).get('/tools').set({ host: 'other.test', authorization: 'Bearer k' }).expect(200);
});

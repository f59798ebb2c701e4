import request from 'supertest';
import { user } from '../../support/chat.js';
import { startGateway } from '../../support/gateway.js';

const APP = 'https://app.test';

test.each([APP, 'null', 'http://localhost:1'])(
  'by default, a page at %s cannot start a chat',
  async (origin) => {
    const { url, model } = await startGateway();
    const { headers } = await request(url)
      .post('/v1/chat/completions')
      .set({ origin, 'content-type': 'text/plain' })
      .send(JSON.stringify({ messages: [user('Hi')] }))
      .expect(403, /CORS_ORIGINS/);
    expect(headers['access-control-allow-origin']).toBeUndefined();
    expect(model.requests).toEqual([]);
  },
);

test("the gateway's own pages pass, also behind a proxy", async () => {
  const { url } = await startGateway();
  await request(url).get('/tools').set('origin', url).expect(200);
  await request(url).get('/tools').set({ origin: APP, 'sec-fetch-site': 'same-origin' }).expect(200);
});

test('another site may link to the gateway but not embed it', async () => {
  const { url } = await startGateway();
  const from = (dest) => ({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': dest });
  await request(url).get('/docs').set(from('document')).expect(200);
  await request(url).get('/tools').set(from('script')).expect(403);
});

test('an allowed origin gets its preflight without a key, and can read a refusal', async () => {
  const CORS = { allow_origins: [`${APP}/`, 'https://*.corp.test'] };
  const { url } = await startGateway({ api_key: 'k', security: { CORS } });

  await request(url)
    .options('/v1/chat/completions')
    .set({ origin: APP, 'access-control-request-method': 'POST' })
    .set('access-control-request-headers', 'authorization')
    .expect(204)
    .expect('access-control-allow-origin', APP)
    .expect('access-control-allow-headers', 'authorization');
  await request(url)
    .get('/tools')
    .set('origin', 'https://a.corp.test')
    .expect(401)
    .expect('access-control-allow-origin', 'https://a.corp.test')
    .expect('access-control-expose-headers', /mcp-session-id/);
  await request(url).get('/health').set('origin', `${APP}.other.test`).expect(403);
});

test('with CORS switched off, the listed origins are refused too', async () => {
  const { url } = await startGateway({ security: { CORS: { enabled: false, allow_origins: ['*'] } } });
  await request(url).get('/tools').set('origin', APP).expect(403);
});

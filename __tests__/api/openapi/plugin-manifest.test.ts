import request from 'supertest';
import { startGateway } from '../../support/gateway.js';

const PATH = '/.well-known/ai-plugin.json';

test('the manifest needs no key, says that the document does, and has its title', async () => {
  const openapi = { title: 'My Tools', description: 'Ours.', version: '7' };
  const { url, send } = await startGateway({ api_key: 'k', openapi });
  expect((await request(url).get(PATH).expect(200)).body).toMatchObject({
    name_for_human: 'My Tools',
    name_for_model: 'my_tools',
    auth: { type: 'user_http', authorization_type: 'bearer' },
    api: { type: 'openapi', url: `${url}/openapi.json` },
  });
  expect((await send('/openapi.json')).body.info).toEqual(openapi);
});

test.each([
  ['https', 'tools.example, inner', 'https://tools.example/openapi.json'],
  ['javascript', 'x', '/openapi.json'],
  ['https', 'not a host', '/openapi.json'],
])('behind a proxy for %s and %s it points to %s', async (proto, host, expected) => {
  const { send } = await startGateway();
  const { body } = await send(PATH, undefined, {
    headers: { 'x-forwarded-proto': proto, 'x-forwarded-host': host },
  });
  expect(body).toMatchObject({ auth: { type: 'none' }, api: { url: expected } });
});

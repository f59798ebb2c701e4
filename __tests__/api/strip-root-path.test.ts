import { echoSource } from '../support/echo-source.js';
import { startGateway } from '../support/gateway.js';

const start = (root_path: string, config = {}) =>
  startGateway({ network: { root_path }, ...config }, { sources: [echoSource('own', 'a')] });

test.each(['', '/api/bridge'])('requests are served with "%s" before their path', async (root) => {
  const { send } = await start('/api/bridge/', { api_key: 'k' });
  for (const path of ['/', '/?a=b', '/health', '/docs', '/own/docs', '/own/docs/start.js', '/mcp/tools'])
    expect([path, (await send(root + path)).status]).toEqual([path, 200]);
  expect((await send(`${root}/own/a`, {})).body.name).toBe('a');
  expect((await send(`${root}/mcp?key=k`, undefined, { headers: { authorization: '' } })).status).toBe(405);
});

test('the URLs that are handed out begin with the root path', async () => {
  const { send, url } = await start('/bridge');
  expect((await send('/bridge')).body).toMatchObject({ openai_base_url: '/bridge/v1', docs: '/bridge/docs' });
  expect((await send('/openapi.json')).body.servers).toEqual([{ url: '/bridge' }]);
  expect((await send('/own/openapi.json')).body.servers).toEqual([{ url: '/bridge/own' }]);
  expect((await send('/.well-known/ai-plugin.json')).body.api.url).toBe(`${url}/bridge/openapi.json`);
});

test('a root path that begins one of our routes does not break that route', async () => {
  const { send } = await start('/tools');
  expect((await send('/tools/a', {})).body.name).toBe('a');
  expect((await send('/tools/tools/a', {})).body.name).toBe('a');
  expect((await send('/toolshealth')).status).toBe(404);
});

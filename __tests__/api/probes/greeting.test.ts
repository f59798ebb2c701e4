import { startGateway } from '../../support/gateway.js';
import { send } from '../../support/http.js';

test('the root greets an API client, without a key', async () => {
  const { url } = await startGateway({ api_key: 'secret-key' });
  expect((await send(url)).body).toMatchObject({ name: 'toolspan', openai_base_url: '/v1' });
});

import { ask } from '../../support/chat.js';
import { startGateway } from '../../support/gateway.js';
import { closedPort } from '../../support/http.js';

const at = (port) => ({ base_url: `http://127.0.0.1:${port}/v1` });

test('a gateway pointed at itself says so', async () => {
  const port = await closedPort();
  const { openai } = await startGateway({ api_key: 'k', network: { port }, inference_server: at(port) });
  await expect(ask(openai, 'whole')).rejects.toThrow(/508 This gateway is pointed at itself/);
  await expect(openai.models.list()).rejects.toThrow(/508/);
});

test('so do two that point at each other', async () => {
  const port = await closedPort();
  const other = await startGateway({ inference_server: at(port) });
  const { openai } = await startGateway({
    network: { port },
    inference_server: { base_url: `${other.url}/v1` },
  });
  await expect(ask(openai, 'streamed')).rejects.toThrow(/508 This gateway is pointed at itself/);
});

test('a chain of two that ends at a model works', async () => {
  const inner = await startGateway();
  const { openai } = await startGateway({ inference_server: { base_url: `${inner.url}/v1` } });
  inner.model.script({ text: 'Hi' });
  expect((await ask(openai, 'whole')).text).toBe('Hi');
});

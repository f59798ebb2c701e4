import request from 'supertest';
import { deferred } from '../../../src/base/wait.js';
import { startGateway } from '../../support/gateway.js';

const source = (start) => ({
  name: 'own',
  tools: [{ name: 'a', inputSchema: { type: 'object' } }],
  start,
  status: () => ({ state: 'connected' }),
  close: async () => undefined,
});

test('/ready is 503 until every source has had its first try, while /health is 200', async () => {
  const tried = deferred();
  const { url, gateway } = await startGateway(
    {},
    { sources: [source(() => tried.promise)], waitForServers: false },
  );
  await request(url).get('/ready').expect(503, { status: 'starting' });
  await request(url).get('/health').expect(200);

  tried.resolve();
  await gateway.ready;

  await request(url).get('/ready').expect(200, { status: 'ready' });
});

test('/health lists the servers only for a caller with the key', async () => {
  const { url } = await startGateway({ api_key: 'k' }, { sources: [source(async () => undefined)] });
  await request(url).get('/health').expect(200, { status: 'ok', unhealthy_events: [] });
  await request(url)
    .get('/health')
    .auth('k', { type: 'bearer' })
    .expect(200, {
      status: 'ok',
      unhealthy_events: [],
      tools: 1,
      servers: { own: { state: 'connected', tools: 1 } },
    });
});

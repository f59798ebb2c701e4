import request from 'supertest';
import { user } from '../support/chat.js';
import { startGateway } from '../support/gateway.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

test("every log line of a request carries the response's request id", async () => {
  const { send, model, logs } = await startGateway({ mcp_servers: { fixture: fixtureServer() } });
  model.script({ calls: [{ name: 'echo', args: { text: 'x' } }] }, { status: 400, raw: { error: 'No' } });
  logs.length = 0;

  const { headers } = await send('/v1/chat/completions', { model: 'm', messages: [user('Hi')] });
  await until(() => logs.some(({ message }) => message === 'Request'));

  expect(logs.map(({ message }) => message)).toEqual(expect.arrayContaining(['Tool call', 'No', 'Request']));
  expect(logs.map((line) => line.request_id)).toEqual(logs.map(() => headers.get('x-request-id')));
});

test("a caller's request id is kept only if it is plain", async () => {
  const { url } = await startGateway();
  await request(url).get('/tools').set('x-request-id', 'trace-1').expect('x-request-id', 'trace-1');
  await request(url)
    .get('/tools')
    .set('x-request-id', '] x')
    .expect('x-request-id', /^[\da-f-]{36}$/);
});

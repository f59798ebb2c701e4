import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { startGateway, type TestGateway } from '../../support/gateway.js';
import { fixtureServer } from '../../support/servers.js';

/** A new route is closed to a key with no tools and no models, unless it is added to one of these. */
const NEEDS_NO_KEY =
  /^(GET|HEAD) \/(|console\/main\.(js|css)|health|ready|docs(\/[\w.-]+)?|\.well-known\/ai-plugin\.json)$/;
const SHOWS_ONLY_WHAT_IS_ALLOWED =
  /^GET \/(v1\/models|console\/api\/(session|library)|version|openapi\.json|tools|mcp\/(tools|prompts|resources)|mcp-server\/sse|sse|api\/(version|tags|ps))$/;
const NEEDS_ADMIN = /^\w+ \/(admin\/|metrics|stats|api\/(pull|push|create|copy|delete|blobs))/;

const BODY = JSON.stringify({
  model: 'scripted',
  messages: [{ role: 'user', content: 'x' }],
  message: 'x',
  qasm: 'qubit q;',
  text: 'x',
});

/** Read from the router itself. The last few are those that a config makes, which it does not list. */
function routesOf({ gateway }: TestGateway) {
  const [app] = gateway.server.listeners('request');
  const fixed = app.router.stack.flatMap(({ route }) => {
    const methods = Object.keys(route?.methods ?? {}).filter((method) => method !== '_all');
    const paths = [route?.path].flat().map((path) => path?.replace(/[{}]/g, '').replace(/[:*]\w+/g, 'x'));
    return (methods.length > 5 ? ['get', 'post', 'delete'] : methods).flatMap((method) =>
      paths.map((path) => `${method.toUpperCase()} ${path}`),
    );
  });
  return [
    ...new Set([
      ...fixed,
      'POST /x/echo',
      'GET /x/openapi.json',
      'POST /servers/x/echo',
      'GET /admin/anything',
    ]),
  ];
}

async function statusOf(url: string, route: string, headers = {}) {
  const [method, path] = route.split(' ');
  const [response] = await once(
    request(url + path, { method, headers, agent: false }).end(method === 'POST' ? BODY : undefined),
    'response',
  );
  response.destroy();
  return response.statusCode;
}

test('every route is guarded against no key, a wrong key and a key that may use nothing', async () => {
  const gateway = await startGateway({
    registry: {},
    mcp_servers: { x: fixtureServer() },
    security: { auth: { api_keys: [{ key: 'limited-key', tools: [], models: [] }] } },
  });
  gateway.model.always({ raw: { data: [{ id: 'x' }] } });
  const routes = routesOf(gateway);
  expect(routes.length).toBeGreaterThan(60);

  const outcomes = {};
  const expected = {};
  for (const route of routes) {
    const keys = [{}, { authorization: 'Bearer wrong-key' }, { authorization: 'Bearer limited-key' }];
    outcomes[route] = (
      await Promise.all(keys.map((headers) => statusOf(gateway.url, route, headers)))
    ).join();
    if (NEEDS_NO_KEY.test(route)) expected[route] = expect.stringMatching(/^(200|404),\1,\1$/);
    else if (NEEDS_ADMIN.test(route)) expected[route] = '401,401,403';
    else
      expected[route] = expect.stringMatching(
        SHOWS_ONLY_WHAT_IS_ALLOWED.test(route) ? /^401,40[13],200$/ : /^401,40[13],4(0[0345]|15)$/,
      );
  }
  expect(outcomes).toEqual(expected);
  expect(gateway.model.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  expect(gateway.logs.filter(({ message }) => message === 'Tool call')).toEqual([]);
});

describe('without keys, an admin route', () => {
  const start = async () => {
    const gateway = await startGateway({ inference_server: { provider: 'ollama' } });
    gateway.model.always({ raw: {} });
    return gateway;
  };

  test.each([
    [{}, 200],
    [{ 'x-forwarded-for': '192.0.2.1' }, 403],
    [{ forwarded: 'for=192.0.2.1' }, 403],
    [{ via: '1.1 proxy' }, 403],
    [{ host: 'gateway' }, 403],
  ])('with the headers %j is answered %i', async (headers, status) => {
    expect(await statusOf((await start()).url, 'POST /api/pull', headers)).toBe(status);
  });

  test('is refused over HTTP/1.0, as a bare nginx forwards it', async () => {
    const { host, hostname, port } = new URL((await start()).url);
    const socket = connect(Number(port), hostname);
    socket.write(`POST /api/pull HTTP/1.0\r\nHost: ${host}\r\n\r\n`);
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 403/);
    socket.destroy();
  });
});

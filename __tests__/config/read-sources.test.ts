import { basename } from 'node:path';
import { configOf, load, refusalOf } from '../support/config.js';
import { closedPort, serveHttp } from '../support/http.js';

test('the first of the usual names is taken', async () => {
  const names = ['config.json', 'mcp-config.json', 'servers_config.json', 'bridge_config.json', 'mcp.json'];
  for (const [at, name] of names.entries()) {
    const { file } = await load(Object.fromEntries(names.slice(at).map((other) => [other, {}])));
    expect(basename(file)).toBe(name);
  }
});

test('the file, the URL and the inline JSON merge in that order, over nested variables', async () => {
  const layer = (name, more) => ({
    security: { auth: { api_keys: [{ key: name }] } },
    system_prompt: name,
    ...more,
  });
  const { url } = await serveHttp((req, res) =>
    res.end(JSON.stringify(layer('url', { defaults: { model: req.headers.authorization } }))),
  );
  const { config, sources } = await load(
    { 'my.json': layer('file', { network: { port: 1 } }), 'config.json': 'not read' },
    {
      MCP_BRIDGE__CONFIG__FILE: 'my.json',
      MCP_BRIDGE__CONFIG__HTTP_URL: url.replace('//', '//me:pw@'),
      MCP_BRIDGE__CONFIG__JSON: JSON.stringify(layer('$INLINE', {})),
      INLINE: 'inline',
      MCP_BRIDGE__NETWORK__PORT: '2',
      MCP_BRIDGE__NETWORK__HOST: '::1',
      HOST: '127.0.0.2',
      MCP_BRIDGE__SECURITY__CORS__ALLOW_ORIGINS: '["http://a.test"]',
      MCP_BRIDGE__SECURITY__AUTH__ENABLED: 'True',
      MCP_BRIDGE__INFERENCE_SERVER__API_KEY: 'a$$b',
    },
  );
  expect(config).toMatchObject({
    system_prompt: 'inline',
    defaults: { model: `Basic ${btoa('me:pw')}` },
    network: { port: 1, host: '::1' },
    inference_server: { api_key: 'a$$b' },
    security: {
      auth: { enabled: true, api_keys: [{ key: 'file' }, { key: 'url' }, { key: 'inline' }] },
      CORS: { allow_origins: ['http://a.test'] },
    },
  });
  expect(sources).toHaveLength(3);
});

test('an error names the source that holds the bad value', async () => {
  const env = {
    MCP_BRIDGE__CONFIG__JSON: '{"security": {"allowed_hosts":\n[1]}}',
    MCP_BRIDGE__NETWORK__PORT: 'x',
  };
  const lines = (await refusalOf({ security: { allowed_hosts: ['a'] }, tools: [] }, env)).split('\n');
  expect(lines.map((line) => line.split(': ')[0])).toEqual([
    'config.json:7',
    'MCP_BRIDGE__NETWORK__PORT',
    'MCP_BRIDGE__CONFIG__JSON:2',
  ]);
});

test.each([
  ['answers 404', (_req, res) => res.writeHead(404).end('{}'), 'it answered HTTP 404'],
  ['gives a web page', (_req, res) => res.end('<html>'), ':1:1: not valid JSON'],
  ['gives too much', (_req, res) => res.end(' '.repeat(6e6)), 'larger than 5 MB'],
  ['is down', undefined, 'ECONNREFUSED'],
])(
  'a config URL that %s stops start-up, and its token stays out of the message',
  async (_name, listener, reason) => {
    const port = listener ? (await serveHttp(listener)).port : await closedPort();
    const message = await refusalOf(
      {},
      { MCP_BRIDGE__CONFIG__HTTP_URL: `http://127.0.0.1:${port}/?token=hunter2` },
    );
    expect(message).toContain(reason);
    expect(message).not.toContain('hunter2');
  },
);

test("other bridges' variables set their keys", async () => {
  const env = {
    ...{ DEFAULT_MODEL: 'loses', LLM_MODEL: 'm', LLM_TEMPERATURE: '0', LLM_MAX_TOKENS: '9' },
    ...{ DEFAULT_MCP_SERVER: 'a', MAX_TOOL_ROUNDS: '3', SYSTEM_PROMPT: 'Hi' },
    ...{ OLLAMA_PROXY_TIMEOUT: '1500', UPSTREAM_HEADERS: '{"A": "b"}' },
  };
  expect(await configOf({}, env)).toMatchObject({
    defaults: { model: 'm', temperature: 0, max_tokens: 9 },
    tools: { default_server: 'a', max_rounds: 3 },
    system_prompt: 'Hi',
    inference_server: { timeout: 1.5, headers: { A: 'b' } },
  });
});

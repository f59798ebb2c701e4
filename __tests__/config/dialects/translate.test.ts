import { join } from 'node:path';
import { configOf, load, refusalOf } from '../../support/config.js';

const URL_A = 'http://a.test/mcp';

/** Loads a file that must give no warning. */
async function loadQuietly(file, content, env = {}, others = {}) {
  const { config, warnings, cwd } = await load({ [file]: content, ...others }, env, { file });
  expect(warnings).toEqual([]);
  return { ...config, cwd };
}
const serverOf = async (entry, env = {}) =>
  (await loadQuietly('x.json', { mcpServers: { a: entry } }, env)).mcp_servers.a;
const warningsOf = async (config, env = {}) => (await load({ 'config.json': config }, env)).warnings;

describe('a file loads unchanged, without a warning, from', () => {
  test('MCP-Bridge', async () => {
    const config = await loadQuietly(
      'config.json',
      {
        inference_server: { base_url: 'http://$MODEL_HOST:8000/v1', api_key: 'pa$$word' },
        mcp_servers: {
          a: { command: 'uvx', args: ['$UNSET/x'], encoding_error_handler: 'strict', env: null },
        },
        sampling: { timeout: 10, models: [{ model: 'm', intelligence: 0.8 }] },
        logging: { log_level: 'DEBUG', log_server_pings: true },
        security: { auth: { enabled: true, api_keys: [{ key: '$KEY' }] }, CORS: { enabled: true } },
        telemetry: { enabled: false },
      },
      { MODEL_HOST: 'model.test', KEY: 'k' },
    );
    expect(config).toMatchObject({
      inference_server: { base_url: 'http://model.test:8000/v1', api_key: 'pa$word' },
      mcp_servers: { a: { args: ['$UNSET/x'] } },
      security: { auth: { api_keys: [{ key: 'k' }] }, CORS: { allow_origins: [] } },
      network: { host: '127.0.0.1' },
      registry: { enabled: false },
    });
  });

  test('Claude Desktop, whose $ signs are text', async () => {
    const entry = { command: 'npx', args: ['echo $HOME', 'Auth:${AUTH}'], env: { AUTH: 'pa$$word', N: 1 } };
    const file = { globalShortcut: '', mcpServers: { a: entry } };
    const { a } = (await loadQuietly('claude_desktop_config.json', file, { HOME: '/h' })).mcp_servers;
    expect(a).toMatchObject({ ...entry, env: { AUTH: 'pa$$word', N: '1' } });
    expect(a.cwd).toBeUndefined();
  });

  test('ollama-mcp-bridge, whose servers run beside the file', async () => {
    const mcpServers = {
      a: { command: 'x', args: ['${workspaceFolder}', '${env:A}'], toolFilter: { tools: ['t'] } },
      b: { url: URL_A, toolFilter: { mode: 'exclude', tools: ['t'] } },
    };
    const { mcp_servers, cwd } = await loadQuietly('sub/any.json', { mcpServers }, { A: 'a' });
    expect(mcp_servers).toMatchObject({
      a: { args: [join(cwd, 'sub'), 'a'], cwd: join(cwd, 'sub'), include_tools: ['t'], exclude_tools: [] },
      b: { include_tools: [], exclude_tools: ['t'] },
    });
  });

  test("patruff's bridge", async () => {
    const llm = { model: 'm', baseUrl: 'http://model.test:11434', apiKey: 'k', temperature: 0, maxTokens: 9 };
    const mcpServers = { a: { command: 'x', allowedDirectory: '/data' } };
    const file = { llm, mcpServers, systemPrompt: 'Be brief', defaultMCPServer: 'a' };
    expect(await loadQuietly('bridge_config.json', file)).toMatchObject({
      inference_server: { base_url: 'http://model.test:11434/v1', api_key: 'k' },
      defaults: { model: 'm', temperature: 0, max_tokens: 9 },
      system_prompt: 'Be brief',
      tools: { default_server: 'a' },
      mcp_servers: { a: { cwd: '/data' } },
    });
  });

  test('mcp-setu', async () => {
    const file = {
      ollama: { baseUrl: 'http://model.test/', model: 'm', systemPrompt: 'Hi', temperature: 0.2 },
      mcpServers: {
        a: { type: 'http-streamable', url: URL_A, auth: { type: 'bearer-token', tokenEnvVar: 'T' } },
        b: { type: 'http-sse', url: URL_A, auth: { type: 'bearer-token', token: 'written' } },
      },
    };
    expect(await loadQuietly('mcp.json', file, { T: 'from-env' })).toMatchObject({
      inference_server: { base_url: 'http://model.test/v1', provider: 'ollama' },
      mcp_servers: {
        a: { type: 'http', headers: { Authorization: 'Bearer from-env' } },
        b: { type: 'sse', headers: { Authorization: 'Bearer written' } },
      },
    });
  });

  test('VS Code, with inputs and an envFile', async () => {
    const file = {
      inputs: [
        { id: 'api-key', type: 'promptString' },
        { id: 'zone', default: 'eu' },
      ],
      servers: {
        a: { command: 'x', cwd: 'sub', envFile: '${workspaceFolder}/a.env', env: { B: 2, C: null } },
        b: { command: 'x', args: ['${input:api-key}', '${input:zone}', '${userHome}${/}x'] },
      },
    };
    const env = { INPUT_API_KEY: 'k', API_KEY: 'unrelated', HOME: '/h' };
    const { mcp_servers, cwd } = await loadQuietly('.vscode/mcp.json', file, env, { 'a.env': 'A=1\nB=1' });
    expect(mcp_servers.a.env).toEqual({ A: '1', B: '2' });
    expect(mcp_servers).toMatchObject({
      a: { cwd: join(cwd, 'sub') },
      b: { cwd, args: ['k', 'eu', join('/h', 'x')] },
    });
  });

  test("VS Code's settings.json", async () => {
    const file = { 'editor.tabSize': 2, '[go]': {}, mcp: { servers: { a: { url: URL_A } } } };
    expect((await loadQuietly('settings.json', file)).mcp_servers.a.url).toBe(URL_A);
  });

  test('Gemini CLI, which counts milliseconds', async () => {
    const file = {
      ui: { theme: 'x' },
      security: { auth: { selectedType: 'oauth-personal' } },
      mcp: { allowed: ['a', 'b'], excluded: ['b'] },
      mcpServers: {
        a: { httpUrl: URL_A, timeout: 1500, trust: true, includeTools: ['i'], headers: { A: 'x $A' } },
        b: { command: 'x' },
        c: { command: 'x', env: { K: '$NOT_SET' } },
      },
    };
    expect((await loadQuietly('.gemini/settings.json', file, { A: 'a' })).mcp_servers).toMatchObject({
      a: {
        url: URL_A,
        type: 'http',
        timeout: 1.5,
        include_tools: ['i'],
        headers: { A: 'x a' },
        enabled: true,
      },
      b: { enabled: false },
      c: { enabled: false },
    });
  });

  test('Windsurf, with a key in a file', async () => {
    const mcpServers = { a: { serverUrl: URL_A, headers: { K: '${file:key.txt}' } } };
    const config = await loadQuietly('mcp_config.json', { mcpServers }, {}, { 'key.txt': 'k\r\n' });
    expect(config.mcp_servers.a).toMatchObject({ url: URL_A, headers: { K: 'k' } });
  });
});

test.each([
  [
    { command: 'x', autoApprove: [], timeout: 7200, disabled: false },
    { timeout: 7200, enabled: true },
  ],
  [{ transport: { type: 'streamableHttp', url: URL_A } }, { type: 'http', url: URL_A }],
  [{ transportType: 'SSE', url: URL_A }, { type: 'sse' }],
  [{ type: 'Streamable_HTTP', url: URL_A }, { type: 'http' }],
  [
    { baseUrl: 'http://a.test', enabled: 'False' },
    { url: 'http://a.test', enabled: false },
  ],
  [{ url: '${NOT_SET}', disabled: true }, { enabled: false }],
  [{ url: URL_A, disabledTools: ['a'], excludeTools: ['b'] }, { exclude_tools: ['b', 'a'] }],
])('the entry %j means %j', async (entry, expected) => {
  expect(await serverOf(entry)).toMatchObject(expected);
});

describe('an unset variable', () => {
  test.each([
    [{ url: URL_A, headers: { Authorization: 'Bearer ${env:TOKEN}' } }, 'TOKEN'],
    [{ url: URL_A, headers: { Authorization: 'Bearer $TOKEN' } }, 'TOKEN'],
    [{ command: 'x', env: { KEY: '${input:my-key}' } }, 'INPUT_MY_KEY'],
    [{ url: URL_A, auth: { type: 'bearer-token', tokenEnvVar: 'TOKEN' } }, 'TOKEN'],
    [{ url: URL_A, auth: { type: 'bearer-token', token: '${TOKEN}' } }, 'TOKEN'],
    [{ image: '${IMAGE}' }, 'IMAGE'],
    [{ command: 'x', envFile: 'gone.env' }, 'gone.env'],
  ])('in %j is named, and disables only that server', async (a, name) => {
    const { config, warnings } = await load({ 'mcp.json': { mcpServers: { a, b: { command: 'x' } } } });
    expect(config.mcp_servers).toMatchObject({ a: { enabled: false }, b: { enabled: true } });
    expect(warnings).toEqual([expect.stringMatching(`mcp.json:\\d+: mcpServers.a.*${name}.*disabled`)]);
  });

  test.each([
    { api_key: '$THE_KEY' },
    { security: { auth: { api_keys: [{ key: 'sk-$THE_KEY' }] } } },
    { llm: { apiKey: '${THE_KEY}' } },
  ])('never becomes a key: %j', async (config) => {
    expect(await refusalOf(config)).toContain('needs the variable THE_KEY');
  });
});

describe('a message names the line and the key as they were written', () => {
  test.each([
    [{ llm: { model: 'm', maxTokens: 'many' } }, 'config.json:4: llm.maxTokens: expected a number'],
    [{ llm: 'ollama' }, 'config.json:2: llm: expected an object'],
    [{ mcpServers: [] }, 'config.json:2: mcpServers: expected an object'],
    [{ mcpServers: { a: 'x' } }, 'config.json:3: mcpServers.a: expected an object'],
    [
      { servers: { a: { transport: { url: 'x' } } } },
      'config.json:5: servers.a.transport.url: expected a URL',
    ],
    [{ mcpServers: { a: { disabled: 'maybe' } } }, 'config.json:4: mcpServers.a.disabled: expected true or'],
    [
      { mcpServers: { a: { toolFilter: { mode: 'only' } } } },
      ':5: mcpServers.a.toolFilter.mode: expected "incl',
    ],
    [{ mcp_servers: { a: { image: '--privileged' } } }, ":4: mcp_servers.a.image: expected an image's name"],
  ])('%j', async (config, expected) => {
    expect(await refusalOf(config)).toContain(expected);
  });

  test("an unknown key gets the nearest of the dialect's own", async () => {
    expect(await warningsOf({ llm: { temprature: 1 }, mcpServer: {} })).toEqual([
      expect.stringContaining('config.json:5: unknown key "mcpServer". Did you mean "mcpServers"?'),
      expect.stringContaining('config.json:3: unknown key "llm.temprature". Did you mean "temperature"?'),
    ]);
  });

  test.each([{ disabledTool: ['rm'] }, { toolFilter: { tool: ['ls'] } }, { toolFiltr: {} }])(
    'a misspelt tool filter stops start-up: %j',
    async (keys) => {
      const config = { mcpServers: { a: { command: 'x', ...keys } } };
      expect(await refusalOf(config)).toContain('A security setting is never ignored.');
    },
  );
});

test('keys without an effect load with a warning each', async () => {
  const a = { url: URL_A, sandboxEnabled: true, oauth: { tokenUrl: URL_A } };
  const warnings = await warningsOf({ ollama: { contextLength: 4096 }, mcpServers: { a } });
  expect(warnings.map((text) => /: (\S+) has no effect/.exec(text)?.[1])).toEqual([
    'ollama.contextLength',
    ...['sandboxEnabled', 'oauth.tokenUrl'].map((key) => `mcpServers.a.${key}`),
  ]);
});

test("other programs' OAuth and forwarding settings are translated", async () => {
  const { mcp_servers: servers } = await configOf({
    mcpServers: {
      mcpo: {
        url: URL_A,
        oauth: { server_url: URL_A, callback_port: 3030, client_metadata: { scope: 'a b' } },
        client_header_forwarding: { enabled: true, whitelist: ['X-User-*'], blacklist: ['X-User-Jwt'] },
      },
      setu: { url: URL_A, auth: { type: 'oauth2', authorizationServerUrl: URL_A, clientId: 'id' } },
      editor: { url: URL_A, oauth: { enabled: true, clientId: 'id', clientSecret: 'secret' } },
      off: { url: URL_A, oauth: { enabled: false }, client_header_forwarding: { whitelist: ['*'] } },
    },
  });
  expect(servers).toMatchObject({
    mcpo: {
      oauth: { redirect_uri: 'http://localhost:3030/callback', scopes: ['a', 'b'] },
      forward_headers: { allow: ['x-user-*'], deny: ['x-user-jwt'] },
    },
    setu: { oauth: { issuer: URL_A, client_id: 'id' } },
    editor: { oauth: { client_id: 'id', client_secret: 'secret' } },
    off: { forward_headers: { allow: [] } },
  });
  expect(servers.off.oauth).toBeUndefined();
});

test('a huge time-out in a file of no known dialect is milliseconds, and says so', async () => {
  const config = { mcpServers: { a: { command: 'x', timeout: 30_000 } } };
  expect((await configOf(config)).mcp_servers.a.timeout).toBe(30);
  expect(await warningsOf(config)).toEqual([expect.stringContaining('read as milliseconds')]);
});

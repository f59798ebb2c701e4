import { hostname } from 'node:os';
import { parseConfig } from '../../src/config/parse-config.js';
import { configOf, load, refusalOf } from '../support/config.js';

describe('precedence', () => {
  test('with nothing set, it listens on loopback, allows no origin and uses local Ollama', async () => {
    const { config, file, warnings } = await load();
    expect(config.network).toMatchObject({ host: '127.0.0.1', port: 8000 });
    expect(config.security.CORS.allow_origins).toEqual([]);
    expect(config.inference_server.base_url).toBe('http://localhost:11434/v1');
    expect([file, warnings]).toEqual([undefined, []]);
  });

  test('flags beat the file, the file beats the environment, and that beats .env', async () => {
    const dotenv = { '.env': 'PORT=1' };
    const both = { ...dotenv, 'config.json': { network: { port: 3 } } };
    const overrides = [{ origin: '--port', path: ['network', 'port'], value: '4' }];
    const env = { PORT: '2' };
    const loads = [
      await load(dotenv),
      await load(dotenv, env),
      await load(both, env),
      await load(both, env, { overrides }),
    ];
    expect(loads.map(({ config }) => config.network.port)).toEqual([1, 2, 3, 4]);
  });

  test('each variable sets its key', async () => {
    const env = {
      HOST: '::1',
      LOG_LEVEL: 'WARNING',
      CORS_ORIGINS: 'http://a.test, http://b.test,',
      TOOLSPAN_API_KEY: 'from-env',
      TOOLSPAN_STORAGE_URL: ':memory:',
    };
    expect(await configOf({ api_key: '' }, env)).toMatchObject({
      network: { host: '::1' },
      logging: { log_level: 'warn' },
      security: { CORS: { allow_origins: ['http://a.test', 'http://b.test'] } },
      api_key: 'from-env',
      storage: { url: ':memory:' },
    });
  });

  test("a HOST that is only the machine's name does not move the gateway off loopback", async () => {
    expect((await configOf({}, { HOST: hostname() })).network.host).toBe('127.0.0.1');
  });

  test('a finished config passes through the parser unchanged', async () => {
    const config = await configOf({
      mcp_servers: { a: { command: 'x', args: [1] } },
      network: { port: '1' },
    });
    expect(parseConfig(config)).toEqual({ config, warnings: [] });
  });
});

describe('the model server', () => {
  const [KEY, ENV_URL, FILE_URL] = ['sk-env', 'http://env.test/v1', 'http://file.test/v1'];
  const [OPENAI, OLLAMA] = ['https://api.openai.com/v1', 'http://localhost:11434/v1'];
  const onlyKey = { OPENAI_API_KEY: KEY };
  const both = { ...onlyKey, OPENAI_BASE_URL: ENV_URL };

  test.each([
    ['is OPENAI_BASE_URL, with its key', undefined, both, [ENV_URL, KEY]],
    ['is OpenAI when there is only a key', undefined, onlyKey, [OPENAI, KEY]],
    ['is Ollama when the variables are empty', {}, { OPENAI_API_KEY: '' }, [OLLAMA, undefined]],
    ['named in the file does not get the key', { base_url: FILE_URL }, both, [FILE_URL, undefined]],
    ['gets it if the file asks', { base_url: FILE_URL, api_key: '${OPENAI_API_KEY}' }, both, [FILE_URL, KEY]],
    ["is OpenAI when the file has OpenAI's key", { api_key: '${OPENAI_API_KEY}' }, onlyKey, [OPENAI, KEY]],
    ['is not OpenAI when the file has another key', { api_key: 'local' }, onlyKey, [OLLAMA, 'local']],
  ])('%s', async (_name, inference_server, env, expected) => {
    const { base_url, api_key } = (await configOf({ inference_server }, env)).inference_server;
    expect([base_url, api_key]).toEqual(expected);
  });
});

describe('variables', () => {
  test.each([
    ['${A}/${A}', 'a/a'],
    ['${A:-other}', 'a'],
    ['${UNSET:-http://x:1}', 'http://x:1'],
    ['${EMPTY:-other}', 'other'],
    ['<${EMPTY}${UNSET:-}>', '<>'],
    ['$${A} $A $$ $$A pa$word', '${A} a $ $A pa$word'],
    ['${ODD}', '", "x": "$& ${A}'],
    ['${FROM_DOTENV}', 'dot env'],
    ['${constructor:-none}', 'none'],
  ])('%s becomes %s', async (written, expected) => {
    const files = {
      '.env': '# A comment\nexport FROM_DOTENV="dot env"',
      'config.json': { mcp_servers: { s: { command: 'x', args: [written] } } },
    };
    const { config } = await load(files, { A: 'a', EMPTY: '', ODD: '", "x": "$& ${A}' });
    expect(config.mcp_servers.s.args).toEqual([expected]);
  });

  test('can give numbers and switches', async () => {
    const written = { tools: { timeout: '${T}' }, inference_server: { tool_images: '${I:-true}' } };
    expect(await configOf(written, { T: '1.5' })).toMatchObject({
      tools: { timeout: 1.5 },
      inference_server: { tool_images: true },
    });
  });

  test('an unset one disables only the MCP server that needs it', async () => {
    const mcp_servers = { a: { url: '${A_URL}' }, b: { command: 'x' } };
    const { config, warnings } = await load({ 'config.json': { mcp_servers } });
    expect(config.mcp_servers).toMatchObject({ a: { enabled: false }, b: { enabled: true } });
    expect(warnings).toEqual([expect.stringMatching(/config.json:4: mcp_servers.a.url .*A_URL.*disabled/)]);
  });

  test.each([{}, { KEY: '' }])('a gateway key without a value stops start-up (%j)', async (env) => {
    expect(await refusalOf({ api_key: '${KEY}' }, env)).toMatch(
      /^config.json:2: api_key needs the variable KEY/,
    );
  });
});

describe('files', () => {
  const text = '// Zoë\r\n{ "storage": { "url": "file:café.db", }, "tools": null }\r\n';

  test.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16 LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('%s is read, with comments and trailing commas', async (_name, bytes) => {
    expect((await configOf(bytes)).storage.url).toBe('file:café.db');
  });

  test('a legacy code page is refused, not guessed', async () => {
    expect(await refusalOf(Buffer.from(text, 'latin1'))).toMatch(/^config.json:1: .*Save the file as UTF-8/);
  });

  test('a folder called .env is passed over', async () => {
    expect((await load({ '.env/pyvenv.cfg': '' }, { PORT: '1' })).config.network.port).toBe(1);
  });

  test('a repeated key is pointed out', async () => {
    const { warnings } = await load({ 'config.json': '{"mcp_servers": {},\n"mcp_servers": {}}' });
    expect(warnings).toEqual([expect.stringContaining('config.json:2: the key "mcp_servers" is repeated')]);
  });
});

describe('a bad config', () => {
  test.each([
    ['{\n"tools": {}\n"network": {}}', 'config.json:3:1: not valid JSON: expected ","'],
    ['{"a": "C:\\Users"}', 'write a backslash as \\\\'],
    ['[]', 'config.json:1: expected an object'],
    ['['.repeat(10_000), 'nested deeper than the limit'],
    [{ network: { port: 'eighty' } }, 'config.json:3: network.port: expected a number'],
    [{ network: { port: 70_000 } }, 'network.port: expected at most 65535'],
    [{ tools: { timeout: 0 } }, 'tools.timeout: expected more than 0'],
    [{ tools: { max_rounds: 1.5 } }, 'tools.max_rounds: expected a whole number'],
    [{ logging: { log_level: 'loud' } }, 'expected one of "debug", "info"'],
    [{ api_key: 1234 }, 'api_key: expected text in quotes'],
    [{ inference_server: { base_url: 'localhost:11434' } }, 'expected a URL that begins with http://'],
    [
      { inference_server: { base_url: 'ollama' } },
      'config.json:3: inference_server.base_url: expected a URL',
    ],
    [{ inference_server: { headers: { 'X-A:': 'b' } } }, 'expected a header name'],
    [{ mcp_servers: { a: {} } }, 'mcp_servers.a: expected either "command"'],
    [{ mcp_servers: { a: { command: 'x', args: '-y' } } }, 'mcp_servers.a.args: expected a list'],
    [{ storage: { url: 'store.db' } }, 'storage.url: expected "file:<path>"'],
    [{ security: { auth: { enabled: true } } }, 'expected at least one key'],
    [{ security: { auth: { api_keys: [{ key: '' }] } } }, 'api_keys[0].key: expected a key that is not'],
  ])('says where and what was expected (%#)', async (config, expected) => {
    expect(await refusalOf(config)).toContain(expected);
  });

  test('blames the variable when the value came from one', async () => {
    expect(await refusalOf({}, { PORT: 'x' })).toBe('PORT: network.port: expected a number');
  });

  test('lists every problem and quotes no value', async () => {
    const config = { api_key: 'hunter2 x', inference_server: { base_url: 'http://me:hunter2@model.test' } };
    expect((await refusalOf(config)).split('\n')).toHaveLength(2);
    expect(await refusalOf(config)).not.toContain('hunter2');
  });
});

describe('an unknown key', () => {
  test('is ignored with a warning that suggests the nearest', async () => {
    const written = { tools: { maxRounds: 3, timeout: 5 }, mcp_servers: { a: { command: 'x', arg: [] } } };
    const { config, warnings } = await load({ 'config.json': written });
    expect(config.tools).toMatchObject({ max_rounds: 20, timeout: 5 });
    expect(warnings).toEqual([
      expect.stringContaining('unknown key "mcp_servers.a.arg". Did you mean "args"?'),
      expect.stringContaining('config.json:3: unknown key "tools.maxRounds". Did you mean "max_rounds"?'),
    ]);
  });

  test.each([
    { apiKey: 'k' },
    { securty: {} },
    { network: { api_key: 'k' } },
    { security: { auth: { api_keys: [{ key: 'k', only: [] }] } } },
  ])('stops start-up when it was meant to protect the gateway: %j', async (config) => {
    expect(await refusalOf(config)).toContain('A security setting is never ignored.');
  });
});

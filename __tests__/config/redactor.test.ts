import { parseConfig } from '../../src/config/parse-config.js';
import { Secrets } from '../../src/config/redactor.js';
import { startGateway } from '../support/gateway.js';
import { user } from '../support/chat.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

const SECRET = 'hush-123456';
const server = (fields) => ({ mcp_servers: { s: fields } });

test.each([
  [{ api_key: SECRET }],
  [{ security: { auth: { api_keys: [{ key: SECRET }] } } }],
  [{ inference_server: { api_key: SECRET } }],
  [{ inference_server: { base_url: `http://model.test/v1?key=${SECRET}` } }],
  [server({ url: 'http://mcp.test', headers: { Authorization: `Bearer ${SECRET}` } })],
  [server({ command: 'x', env: { GITHUB_PAT: SECRET } })],
  [server({ command: 'x', args: ['--token', SECRET] })],
  [server({ command: 'x', args: [`--api-key=${SECRET}`] })],
  [server({ command: 'x', args: ['--header', `Authorization: Bearer ${SECRET}`] })],
  [server({ command: 'x', args: [`postgres://me:${SECRET}@db.test/main`] })],
])('the secret in %j is hidden', (config) => {
  expect(new Secrets().add(parseConfig(config).config, {}).redact(`a ${SECRET} b`)).toBe('a *** b');
});

test("the environment's secrets are hidden, and ordinary values and placeholders are not", () => {
  const env = { MY_TOKEN: SECRET, HOME: '/home/me', OPENAI_API_KEY: 'ollama' };
  expect(new Secrets().add(parseConfig({}).config, env).redact(`${SECRET} /home/me ollama`)).toBe(
    '*** /home/me ollama',
  );
});

test('no secret reaches the log, an error or /health, even when servers repeat it', async () => {
  const leak = 'console.error("bad token " + process.env.TOKEN); process.exit(1)';
  const { send, model, logs } = await startGateway({
    api_key: 'hush-gateway',
    logging: { log_level: 'debug' },
    inference_server: { api_key: 'hush-model' },
    mcp_servers: {
      leaky: { command: process.execPath, args: ['-e', leak], env: { TOKEN: 'hush-server' } },
      fixture: fixtureServer(),
    },
  });
  model.script({ status: 401, raw: { error: { message: 'Bad key hush-model', given: ['hush-model'] } } });
  const error = { code: -32000, message: 'no hush-server', data: { token: 'hush-server' } };

  const chat = await send('/v1/chat/completions', { model: 'm', messages: [user('Hi')] });
  const tool = await send('/tools/reject', { error });
  const lost = await send('/nowhere/hush-gateway?key=hush-gateway');
  const health = await until(async () => /.*bad token.*/.exec((await send('/health')).text)?.[0]);

  expect(chat.body.error.message).toContain('Bad key ***');
  expect(tool.body.detail.data).toEqual({ token: '***' });
  expect(health).toContain('bad token ***');
  expect([chat.text, tool.text, lost.text, health, JSON.stringify(logs)].join()).not.toContain('hush');
});

import { configOf, load, refusalOf } from '../support/config.js';

const KEYS = { OPENAI_API_KEY: 'openai', OPENROUTER_API_KEY: 'openrouter', DEEPSEEK_API_KEY: 'deepseek' };
const [OLLAMA, DEEPSEEK] = ['http://localhost:11434/v1', 'https://api.deepseek.com/v1'];
const OWN = 'http://own.test/v1';

test.each([
  [{}, { LLM_PROVIDER: 'OpenRouter' }, ['https://openrouter.ai/api/v1', 'openrouter']],
  [{}, { LLM_PROVIDER: 'ollama', OPENAI_BASE_URL: OWN }, [OLLAMA, undefined]],
  [{}, { LLM_PROVIDER: 'openai', OPENAI_BASE_URL: OWN }, [OWN, 'openai']],
  [{}, { LLM_PROVIDER: 'deepseek', LLM_API_KEY: 'llm' }, [DEEPSEEK, 'llm']],
  [{}, { LLM_BASE_URL: 'http://own.test' }, [OWN, undefined]],
  [{}, { OLLAMA_URL: 'http://own.test/api/' }, [OWN, undefined]],
  [{ provider: ' DeepSeek ' }, {}, [DEEPSEEK, 'deepseek']],
  [{ provider: 'deepseek', baseUrl: OWN }, {}, [OWN, undefined]],
  [{ provider: 'ollama' }, { OLLAMA_URL: 'http://own.test' }, [OWN, undefined]],
  [{ baseUrl: 'https://openrouter.ai' }, {}, ['https://openrouter.ai/api/v1', 'openrouter']],
  [{ baseUrl: OWN }, { LLM_API_KEY: 'llm' }, [OWN, 'llm']],
  [{ baseUrl: OWN }, { LLM_PROVIDER: 'deepseek', LLM_API_KEY: 'llm' }, [OWN, undefined]],
  [{ apiKey: '${OPENAI_API_KEY}' }, { OLLAMA_URL: OWN }, [OWN, undefined]],
])("with every provider's key set, llm %j and %j give %j", async (llm, env, expected) => {
  const { base_url, api_key } = (await configOf({ llm }, { ...KEYS, ...env })).inference_server;
  expect([base_url, api_key]).toEqual(expected);
});

test("a flag that names another server leaves the file's key, headers and provider behind", async () => {
  const inference_server = { provider: 'deepseek', api_key: 'k', headers: { 'X-Key': 'k' }, timeout: 5 };
  const overrides = [{ origin: '--flag', path: ['inference_server', 'base_url'], value: OWN }];
  const { config } = await load({ 'config.json': { inference_server } }, KEYS, { overrides });
  expect(JSON.stringify(config.inference_server)).not.toMatch(/"k"|deepseek|openai/);
  expect(config.inference_server).toMatchObject({ base_url: OWN, timeout: 5 });
});

test('an unknown provider is refused by the name of its variable', async () => {
  expect(await refusalOf({}, { LLM_PROVIDER: 'acme' })).toMatch(/^LLM_PROVIDER: .*expected one of "ollama"/);
});

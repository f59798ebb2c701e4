import { detectProvider } from '../../src/models/providers/profiles.js';
import { called, gatewayWith, refusal, strict } from '../support/imitate.js';
import { ask, user } from '../support/chat.js';
import type { TestGateway } from '../support/gateway.js';

const patterned = (pattern) => ({ type: 'object', properties: { a: { type: 'string', pattern } } });

let gateway: TestGateway;
beforeAll(async () => {
  gateway = await gatewayWith([{ name: 'add', inputSchema: patterned('^a$') }]);
});

async function sent(request, { model, openai } = gateway) {
  model.script({ text: 'ok' });
  await ask(openai, 'whole', request);
  return model.bodies[0];
}

function against(step, request, { model, openai } = gateway) {
  model.script();
  model.always(step);
  return ask(openai, 'whole', request);
}

// These URLs are only parsed.
test.each([
  ['https://api.mistral.ai/v1', 'mistral'],
  ['https://mine.openai.azure.com/openai/v1', 'openai'],
  ['https://generativelanguage.googleapis.com/v1beta/openai', 'gemini'],
  ['http://gpu.test:11434/v1', 'ollama'],
  ['https://api.mistral.ai.example.test/api.groq.com', 'generic'],
])('%s is taken for %s', (url, provider) => {
  expect(detectProvider(url)).toBe(provider);
});

test("behind a router, the model's name chooses the traits", async () => {
  const router = await gatewayWith([], { provider: 'openrouter' });
  const idFor = async (model) =>
    (await sent({ model, messages: [user('Hi'), ...called('a')] }, router)).messages[2].tool_call_id;
  expect([await idFor('mistralai/devstral'), await idFor('other')]).toEqual([
    expect.stringMatching(/^\w{9}$/),
    'a',
  ]);
});

test('a trait in the config wins over the profile and over a refusal', async () => {
  const own = await gatewayWith([], { provider: 'mistral', traits: { call_ids: 'keep' } });
  const request = { messages: [user('Hi'), ...called('a')] };
  await expect(against(refusal('Tool call id must have a length of 9'), request, own)).rejects.toThrow('400');
  expect(own.model.bodies).toMatchObject([request]);
});

test('a cure that did not help is not remembered', async () => {
  const request = { model: 'hopeless', seed: 1 };
  await expect(against(refusal('Unsupported parameter: seed'), request)).rejects.toThrow('400');
  expect(gateway.model.bodies).toHaveLength(2);
  expect(await sent(request)).toMatchObject(request);
});

test('a lesson holds for its model only', async () => {
  await against(
    strict((body) => body.seed, 'Unsupported parameter: seed'),
    { model: 'one', seed: 1 },
  );
  expect(await sent({ model: 'two', seed: 1 })).toHaveProperty('seed');
});

test("one caller's faulty schema costs the others nothing", async () => {
  const tools = [{ type: 'function', function: { name: 'mine', parameters: patterned('(') } }];
  const step = strict(
    (body) => JSON.stringify(body).includes('"pattern":"("'),
    "Invalid schema: bad 'pattern'",
  );
  expect((await against(step, { model: 'shared', tools })).text).toBe('ok');
  expect((await sent({ model: 'shared' })).tools[0].function.parameters).toEqual(patterned('^a$'));
});

test.each([
  [{ temperature: 9 }, 'Unsupported value: temperature must be between 0 and 2'],
  [{ max_tokens: 1e9 }, 'max_tokens of 1000000000 is not supported'],
  [{ stop: ['.'] }, "Unsupported parameter: 'stop'"],
  [{ seed: 1 }, 'library/seed:latest does not support tools'],
])('the refusal of %j is relayed at once: %s', async (fields, message) => {
  const native = await gatewayWith([]);
  await expect(against(refusal(message), fields, native)).rejects.toThrow(message);
  expect(native.model.bodies).toHaveLength(1);
});

test('several refusals in one round are cured in turn, eight at most', async () => {
  const names = ['seed', 'top_p', 'top_k', 'min_p', 'user', 'store', 'metadata', 'verbosity', 'temperature'];
  const picky = ({ body }) => {
    const name = names.find((one) => one in body);
    return name ? refusal(`Unknown parameter: ${name}`) : { text: 'ok' };
  };
  const withAll = (some) => ({ model: 'picky', ...Object.fromEntries(some.map((name) => [name, 1])) });
  expect((await against(picky, withAll(names.slice(1)))).text).toBe('ok');
  await expect(against(picky, withAll(names))).rejects.toThrow('Unknown parameter: temperature');
});

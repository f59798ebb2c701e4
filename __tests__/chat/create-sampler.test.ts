import { chooseSamplingModel } from '../../src/chat/choose-sampling-model.js';
import { createSampler } from '../../src/chat/create-sampler.js';
import { configSchema } from '../../src/config/schema.js';
import { Models } from '../../src/models/routing/models.js';
import { onCleanup } from '../support/cleanup.js';
import { silentLog } from '../support/log.js';
import { startModel, type Step } from '../support/scripted-model.js';

const MODELS = [
  { model: 'plain', intelligence: 0.5, speed: 0.5, cost: 0.5 },
  { model: 'Qwen-large', intelligence: 0.9, speed: 0.2, cost: 0.1 },
  { model: 'qwen-small', intelligence: 0.3, speed: 0.9, cost: 0.9 },
];

test.each([
  [undefined, 'plain'],
  [{ intelligencePriority: 1 }, 'Qwen-large'],
  [{ speedPriority: 0.8, costPriority: 1 }, 'qwen-small'],
  [{ hints: [{ name: 'small' }], intelligencePriority: 1 }, 'qwen-small'],
  [{ hints: [{ name: 'claude' }, { name: 'qwen' }, { name: 'plain' }] }, 'Qwen-large'],
  [{ hints: [{ name: 'qwen' }], speedPriority: 1 }, 'qwen-small'],
  [{ hints: [{}, { name: 'claude' }] }, 'plain'],
])('the preferences %j choose %s', (preferences, model) => {
  expect(chooseSamplingModel(MODELS, preferences)).toBe(model);
});

async function sample(params: object, step: Step, sampling = {}) {
  const model = await startModel(step);
  const config = configSchema.parse({
    inference_server: { base_url: model.url },
    defaults: { model: 'usual' },
    sampling,
  });
  const models = new Models(config);
  onCleanup(() => models.close());
  const context = { signal: new AbortController().signal, log: silentLog() };
  const result = await createSampler({ models, config, via: 'test' })(
    { maxTokens: 50, messages: [], ...params },
    context,
  );
  return { result, sent: model.bodies[0] };
}

test("the system prompt, limits and images reach the model, and its answer comes back in MCP's form", async () => {
  const content = [
    { type: 'text', text: 'What is it?' },
    { type: 'image', mimeType: 'image/png', data: 'AAAA' },
  ];
  const params = {
    systemPrompt: 'Be brief.',
    temperature: 0,
    stopSequences: ['!'],
    messages: [{ role: 'user', content }],
  };
  const { result, sent } = await sample(params, { text: 'A do', finish: 'length' });
  expect(sent).toEqual({
    model: 'usual',
    max_tokens: 50,
    temperature: 0,
    stop: ['!'],
    messages: [
      { role: 'system', content: 'Be brief.' },
      {
        role: 'user',
        content: [content[0], { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } }],
      },
    ],
  });
  expect(result).toEqual({
    role: 'assistant',
    model: 'usual',
    stopReason: 'maxTokens',
    content: { type: 'text', text: 'A do' },
  });
});

test("a server's own tools and their results go through, and the model's calls are returned to it", async () => {
  const use = { type: 'tool_use', id: 'a', name: 'look', input: { at: 1 } };
  const messages = [
    { role: 'user', content: { type: 'text', text: 'Look twice.' } },
    { role: 'assistant', content: [use] },
    {
      role: 'user',
      content: [{ type: 'tool_result', toolUseId: 'a', content: [{ type: 'text', text: 'seen' }] }],
    },
  ];
  const tools = [{ name: 'look', inputSchema: { type: 'object' } }];
  const { result, sent } = await sample(
    { messages, tools },
    { calls: [{ name: 'look', args: { at: 2 }, id: 'b' }] },
  );
  expect(sent.messages.at(-1)).toEqual({ role: 'tool', tool_call_id: 'a', content: 'seen' });
  expect(result).toMatchObject({ stopReason: 'toolUse', content: [{ ...use, id: 'b', input: { at: 2 } }] });
});

test('a silent model ends in an error that names the limit', async () => {
  await expect(sample({}, () => undefined, { timeout: 0.1 })).rejects.toThrow('"sampling.timeout"');
});

import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { clientTool, toolNames, user } from '../../support/chat.js';
import { tempFolder } from '../../support/files.js';
import { startGateway } from '../../support/gateway.js';
import { chunk, sse } from '../../support/scripted-model.js';
import { chat, chunksIn, NDJSON, ndjson, startOllamaGateway } from '../../support/scripted-ollama.js';
import { fixtureServer } from '../../support/servers.js';

const PNG = 'iVBORw0KGgoAAAANSUhEUg==';
const echo = { name: 'echo', args: { text: 'pong' } };
const said = (content: string) => ({ message: { role: 'assistant', content }, done: false });

let native;
let translated;

beforeAll(async () => {
  const config = { mcp_servers: { fixture: fixtureServer() } };
  native = await startOllamaGateway({ ...config, inference_server: { max_retries: 0, tool_images: true } });
  translated = await startGateway({ ...config, inference_server: { provider: 'openai', max_retries: 0 } });
});

describe.each(['Ollama', 'another server'])('toward %s', (kind) => {
  const gateway = () => (kind === 'Ollama' ? native : translated);
  const thought = (text: string) => ({ [kind === 'Ollama' ? 'thinking' : 'reasoning_content']: text });

  test('a reply streams by default, with one done and the counts of all rounds', async () => {
    gateway().model.script(
      { text: 'Looking.', calls: [echo, echo], fields: thought('First.') },
      { text: 'Found ✓', fields: thought('Second.') },
    );
    const reply = await chat(gateway(), {});

    expect(reply.headers.get('content-type')).toBe('application/x-ndjson');
    expect(reply).toMatchObject({ content: 'Looking.\n\nFound ✓', thinking: 'First.\n\nSecond.', calls: [] });
    expect(reply.chunks.filter(({ done }) => done)).toEqual([reply.last]);
    expect(reply.last).toMatchObject({ done_reason: 'stop', prompt_eval_count: 20, eval_count: 10 });
    expect(reply.last.toolspan.calls).toHaveLength(2);
  });

  test('a whole reply has the last round, and only the client calls, with objects as arguments', async () => {
    gateway().model.script(
      { text: 'Looking.', calls: [echo] },
      { text: 'Asking.', calls: [echo, { name: 'mine', args: { a: [1] } }] },
    );
    const { body } = await chat(gateway(), { stream: false, tools: [clientTool('mine')] });

    expect(toolNames(gateway().model.bodies[0]).slice(0, 2)).toEqual(['mine', 'echo']);
    expect(body).toMatchObject({ model: 'scripted', done: true, done_reason: 'stop', eval_count: 10 });
    expect(body.message).toEqual({
      role: 'assistant',
      content: 'Asking.',
      tool_calls: [{ id: expect.any(String), function: { index: 0, name: 'mine', arguments: { a: [1] } } }],
    });
  });

  test('with a format, a stream has only the last round, so that it is JSON', async () => {
    gateway().model.script({ text: '{"wait":1}', calls: [echo] }, { text: '{"ok":true}', finish: 'length' });
    const { content, last } = await chat(gateway(), { format: 'json' });

    expect([content, last.done_reason]).toEqual(['{"ok":true}', 'length']);
  });

  test("the model server's refusal keeps its status, in Ollama's shape", async () => {
    gateway().model.script((_request, res) => void res.writeHead(404).end('{"error":"no such model"}'));

    expect(await chat(gateway(), {})).toMatchObject({ status: 404, body: { error: 'no such model' } });
  });

  test('a failure in a later round ends the stream with an error and no done', async () => {
    gateway().model.script(
      { text: 'Looking.', calls: [echo] },
      (_request, res) => void res.writeHead(500).end('{"error":"out of memory"}'),
    );
    const { status, content, chunks, last } = await chat(gateway(), {});

    expect([status, content, last]).toEqual([200, 'Looking.', { error: 'out of memory' }]);
    expect(chunks.some(({ done }) => done)).toBe(false);
  });
});

describe('a server that is Ollama', () => {
  test('gets every field and message as the client wrote it, in every round', async () => {
    const fields = {
      think: 'high',
      options: { num_ctx: 32768, top_k: 7, temperature: 0, num_predict: -1 },
      format: { type: 'object' },
      keep_alive: '1h',
      truncate: false,
      stream: false,
    };
    const messages = [
      { ...user('Look'), images: [PNG] },
      { role: 'assistant', thinking: 'Hm.', tool_calls: ['a', 'b'].map((name) => ({ function: { name } })) },
      { role: 'tool', tool_name: 'a', content: 'seen', images: [PNG] },
      { role: 'assistant', content: 'Seen.' },
      { role: 'tool', content: 'stray' },
    ];
    const picture = { content: [{ type: 'image', mimeType: 'image/png', data: PNG }] };
    native.model.script(
      { calls: [{ name: 'give', args: { result: picture }, id: 'x' }], fields: { thinking: 'Why not.' } },
      { text: '{}' },
    );
    const { body } = await chat(native, { ...fields, messages });

    expect(native.model.bodies[0]).toEqual({
      model: 'scripted',
      ...fields,
      messages,
      tools: expect.any(Array),
    });
    expect(native.model.bodies[1]).toMatchObject(fields);
    expect(native.model.bodies[1].messages.slice(messages.length)).toEqual([
      {
        role: 'assistant',
        content: '',
        thinking: 'Why not.',
        tool_calls: [{ id: 'x', function: { index: 0, name: 'give', arguments: { result: picture } } }],
      },
      { role: 'tool', tool_name: 'give', tool_call_id: 'x', content: expect.stringContaining('image/png') },
      { role: 'user', content: expect.stringContaining('give'), images: [PNG] },
    ]);
    expect(body).toMatchObject({ total_duration: 2000, load_duration: 200, eval_duration: 1400 });
  });

  test("gets the config's defaults and system prompt where the request has none", async () => {
    const defaults = { model: 'usual', temperature: 0.2, max_tokens: 50 };
    const gateway = await startOllamaGateway({ defaults, system_prompt: 'Be brief.' });
    gateway.model.script({ text: 'Hi' });
    await chat(gateway, { model: undefined, options: { num_predict: -1 } });

    expect(gateway.model.bodies[0]).toEqual({
      model: 'usual',
      stream: true,
      options: { temperature: 0.2, num_predict: -1 },
      messages: [{ role: 'system', content: 'Be brief.' }, user('Hello')],
    });
  });

  test('has its log probabilities and unknown fields passed back', async () => {
    const extras = { logprobs: [{ token: 'Hi', logprob: -0.5 }], remote_host: 'elsewhere' };
    native.model.script((_request, res) => res.end(JSON.stringify({ ...said('Hi'), ...extras, done: true })));

    expect((await chat(native, { stream: false })).body).toMatchObject(extras);
  });

  test.each([
    ['an error', ndjson({ error: 'runner died' }), /^runner died$/],
    ['a torn line', '{"message":{"con', /broke off/],
    ['a line that is not JSON', '<html>\n', /not in Ollama's format/],
  ])('has its text delivered before %s in mid-stream', async (_what, ending, error) => {
    native.model.script((_request, res) => res.writeHead(200, NDJSON).end(ndjson(said('So far')) + ending));

    expect((await chat(native, {})).chunks).toMatchObject([
      said('So far'),
      { error: expect.stringMatching(error) },
    ]);
  });

  test('is asked to unload a model without tools or a prompt', async () => {
    native.model.script((_request, res) => res.end('{"done":true,"done_reason":"unload"}'));

    expect((await chat(native, { messages: [], keep_alive: 0 })).last.done_reason).toBe('unload');
    expect(native.model.bodies).toEqual([{ model: 'scripted', messages: [], keep_alive: 0 }]);
  });
});

describe('another server', () => {
  const noTools = { headers: { 'x-toolspan-tools': 'none' } };

  test.each([
    [
      { options: { temperature: 0, top_p: 0.9, seed: 0, stop: ['x'], num_predict: 9, num_ctx: 1, top_k: 1 } },
      { temperature: 0, top_p: 0.9, seed: 0, stop: ['x'], max_tokens: 9 },
    ],
    [{ options: { seed: -1, num_predict: -1, stop: [] }, keep_alive: '5m', think: false, format: '' }, {}],
    [
      { think: true, format: 'json' },
      { reasoning_effort: 'medium', response_format: { type: 'json_object' } },
    ],
    [
      { think: 'low', format: { type: 'object' } },
      {
        reasoning_effort: 'low',
        response_format: {
          type: 'json_schema',
          json_schema: { name: 'response', schema: { type: 'object' } },
        },
      },
    ],
  ])('gets %j as %j', async (asked, sent) => {
    translated.model.script({ text: 'Hi' });
    await chat(translated, { ...asked, stream: false }, noTools);

    expect(translated.model.bodies).toEqual([
      { model: 'scripted', stream: false, messages: [user('Hello')], ...sent },
    ]);
  });

  test('gets images with their media types', async () => {
    const images = { png: PNG, jpeg: '/9j/4AAQSkZJRg==', gif: 'R0lGODlhAQAB', webp: 'UklGRiQAAABXRUJQVlA4' };
    translated.model.script({ text: 'Hi' });
    await chat(translated, { messages: [{ role: 'user', images: Object.values(images) }] });

    expect(translated.model.bodies[0].messages[0].content.map((part) => part.image_url.url)).toEqual(
      Object.entries(images).map(([type, data]) => `data:image/${type};base64,${data}`),
    );
  });

  test('gets each result paired with its call, by id, by name or by order', async () => {
    const calls = [{ name: 'a' }, { name: 'b' }, { name: 'b', id: 'kept' }, { name: 'c' }];
    const messages = [
      user('Go'),
      {
        role: 'assistant',
        thinking: 'Hm.',
        tool_calls: calls.map(({ id, name }) => ({ id, function: { name } })),
      },
      { role: 'tool', tool_call_id: 'kept', content: 'by id', images: [PNG] },
      { role: 'tool', tool_name: 'b', content: 'by name' },
      { role: 'Tool', content: 'by order' },
      user('More'),
      { role: 'tool', content: 'stray' },
    ];
    translated.model.script({ text: 'Hi' });

    expect((await chat(translated, { messages })).status).toBe(200);
    const [, assistant, ...rest] = translated.model.bodies[0].messages;
    const ids = assistant.tool_calls.map(({ id }) => id);
    expect(assistant).not.toHaveProperty('thinking');
    expect(rest.map(({ role, tool_call_id: id, content }) => [id ? ids.indexOf(id) : role, content])).toEqual(
      [
        [2, 'by id'],
        [1, 'by name'],
        [0, 'by order'],
        [3, '(no result)'],
        ['user', [expect.anything(), expect.objectContaining({ type: 'image_url' })]],
        ['user', 'More'],
        ['user', 'A tool returned: stray'],
      ],
    );
  });

  test('has its reasoning hidden when think is false', async () => {
    translated.model.script({ raw: sse(chunk({ reasoning: 'Hm.' }), chunk({ content: 'Hi' }, 'stop')) });

    expect(await chat(translated, { think: false })).toMatchObject({ content: 'Hi', thinking: '' });
  });

  test('cannot make the client run a call whose arguments are broken', async () => {
    const calls = [{ name: 'mine', args: '{"path":' }];
    const request = { tools: [clientTool('mine')], stream: false };
    translated.model.script({ calls }, { calls, finish: 'length' });

    expect((await chat(translated, request)).body.error).toMatch(/"mine" with arguments that are not/);
    expect(await chat(translated, request)).toMatchObject({ calls: [], body: { done_reason: 'length' } });
  });

  test.each([
    [undefined, 'load'],
    ['0.5m', 'load'],
    [0, 'unload'],
    ['0s', 'unload'],
  ])('is not asked when there are no messages (keep_alive %j: %s)', async (keep_alive, done_reason) => {
    translated.model.script();

    expect((await chat(translated, { messages: undefined, keep_alive })).chunks).toMatchObject([
      { done: true, done_reason },
    ]);
    expect(translated.model.requests).toEqual([]);
  });
});

test.each([
  ['{"model":', /not valid JSON/],
  [{ messages: [{ role: 'user', content: [] }] }, /"messages\[0\].content" must be a string/],
  [{ messages: [user('Hi')], format: 'xml' }, /"format" must be "json" or a JSON Schema/],
  [{ messages: [user('Hi')], tools: [{}] }, /"tools\[0\].function" is required/],
])('the bad request %j is refused with its cause', async (body, error) => {
  expect(await native.send('/api/chat', body)).toMatchObject({
    status: 400,
    body: { error: expect.stringMatching(error) },
  });
});

test('empty chunks keep a stream alive while a tool runs', async () => {
  const file = join(tempFolder(), 'meeting');
  const gateway = await startOllamaGateway({
    mcp_servers: { fixture: fixtureServer() },
    network: { keep_alive: 0.02 },
  });
  gateway.model.script({ calls: [{ name: 'meet', args: { file, lines: 2 } }] }, { text: 'Met' });
  const body = JSON.stringify({ model: 'scripted', messages: [user('Hello')] });

  let text = '';
  for await (const bytes of (await fetch(`${gateway.url}/api/chat`, { method: 'POST', body })).body!) {
    // The tool returns only once a chunk has arrived.
    if (text === '') appendFileSync(file, 'seen\n');
    text += Buffer.from(bytes).toString();
  }

  expect(chunksIn(text)[0]).toMatchObject(said(''));
  expect(chunksIn(text).at(-1).done).toBe(true);
});

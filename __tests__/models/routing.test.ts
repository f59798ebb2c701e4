import { join } from 'node:path';
import { toFile } from 'openai';
import { ask, MODES, user } from '../support/chat.js';
import { serveToolspan, runToolspan } from '../support/command.js';
import { echoSource } from '../support/echo-source.js';
import { linesOf, tempFolder } from '../support/files.js';
import { openAiClient, startGateway } from '../support/gateway.js';
import { closedPort } from '../support/http.js';
import { chunk, repeatResults, sse, startModel, type Step } from '../support/scripted-model.js';
import { chat, startOllama } from '../support/scripted-ollama.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

/** A server that lists these models and answers with its own name and the model's, unless told otherwise. */
async function host(name: string, ids: string[], ...steps: Step[]) {
  const model = await startModel();
  model.always((request, res) => {
    if (request.method === 'GET')
      return request.url.endsWith('/models')
        ? { raw: { data: ids.map((id) => ({ id })) } }
        : { status: 404, raw: {} };
    const step =
      steps.shift() ??
      (request.url.includes('/chat/') ? { text: `${name} ${request.body.model}` } : { raw: { text: name } });
    return typeof step === 'function' ? step(request, res) : step;
  });
  const posts = () => model.requests.filter(({ method }) => method === 'POST');
  return { posts, config: { base_url: model.url, api_key: `${name}-key`, max_retries: 0 } };
}

const failure = (status: number) => ({ status, raw: { error: { message: `Failed with ${status}` } } });

describe('among several servers', () => {
  async function start() {
    const [local, cloud, router] = [
      await host('local', ['qwen:latest', 'shared']),
      await host('cloud', ['gpt-a', 'gpt-b', 'hidden']),
      await host('router', ['shared', 'cloud/gpt-a', 'mistral']),
    ];
    const down = { base_url: `http://127.0.0.1:${await closedPort()}/v1`, max_retries: 0 };
    const inference_servers = {
      local: { ...local.config, aliases: { fast: 'qwen:latest' } },
      cloud: { ...cloud.config, models: ['gpt-*', 'unlisted'], aliases: { smart: 'gpt-b' } },
      down,
      router: router.config,
    };
    return { ...(await startGateway({ inference_servers })), local, cloud };
  }

  test('a name leads to its server, by alias, pattern, list or prefix, or else to the first', async () => {
    const { openai, cloud } = await start();
    const expected = {
      smart: 'cloud gpt-b',
      'gpt-new': 'cloud gpt-new',
      mistral: 'router mistral',
      qwen: 'local qwen',
      shared: 'local shared',
      'router/shared': 'router shared',
      'cloud/gpt-b': 'cloud gpt-b',
      'cloud/gpt-a': 'router cloud/gpt-a',
      'cloud/hidden': 'local cloud/hidden',
      unheard: 'local unheard',
    };
    for (const [model, text] of Object.entries(expected))
      expect([model, (await ask(openai, 'whole', { model })).text]).toEqual([model, text]);
    expect(new Set(cloud.posts().map(({ headers }) => headers.authorization))).toEqual(
      new Set(['Bearer cloud-key']),
    );
  });

  test("the lists are merged, for OpenAI's clients and Ollama's, although one server is down", async () => {
    const { openai, send } = await start();
    const ids = [
      'fast',
      'qwen:latest',
      'shared',
      'smart',
      'gpt-a',
      'gpt-b',
      'unlisted',
      'router/shared',
      'cloud/gpt-a',
      'mistral',
    ];
    expect((await openai.models.list()).data.map(({ id }) => id)).toEqual(ids);
    expect((await send('/api/tags')).body.models.map(({ name }) => name)).toEqual(ids);
    expect(await openai.models.retrieve('router/shared')).toMatchObject({
      object: 'model',
      owned_by: 'router',
    });
    expect((await send('/v1/models/hidden')).status).toBe(404);
  });

  test("relayed routes and Ollama's chat follow an alias too, in JSON and in a form", async () => {
    const { openai, send, cloud } = await start();
    await send('/v1/embeddings', { model: 'smart', input: 'x' });
    await openai.audio.transcriptions.create({
      file: await toFile(Buffer.from([255, 0]), 'a.mp3'),
      model: 'smart',
    });
    const [json, form] = cloud.posts();
    expect(json.body).toEqual({ model: 'gpt-b', input: 'x' });
    expect((await new Response(form.bytes, { headers: form.headers }).formData()).get('model')).toBe('gpt-b');
    expect(
      (await send('/api/chat', { model: 'smart', messages: [user('Hi')], stream: false })).body.message
        .content,
    ).toBe('cloud gpt-b');
  });

  test("advice names the failing server's own setting", async () => {
    const { openai } = await start();
    await expect(ask(openai, 'whole', { model: 'down/x' })).rejects.toThrow(
      'set "inference_servers.down.base_url" in the config.',
    );
  });

  test('a name that no server may serve is a 404', async () => {
    const { openai } = await startGateway({
      inference_servers: { cloud: { ...(await host('cloud', [])).config, models: ['gpt-*'] } },
    });
    await expect(ask(openai, 'whole', { model: 'other' })).rejects.toMatchObject({
      status: 404,
      code: 'model_not_found',
    });
  });
});

describe.each(MODES)('a fallback in a %s reply', (mode) => {
  async function start(fallbacks, ...steps: Step[][]) {
    const hosts = await Promise.all(
      ['first', 'second', 'third'].map((name, at) => host(name, [], ...(steps[at] ?? []))),
    );
    const inference_servers = {
      first: { ...hosts[0].config, fallbacks },
      second: hosts[1].config,
      third: hosts[2].config,
    };
    return {
      ...(await startGateway({ inference_servers, mcp_servers: { fixture: fixtureServer() } })),
      hosts,
    };
  }

  test('goes down the list in order', async () => {
    const { openai, hosts } = await start(
      { other: [], 'scr*': ['second', 'third/spare'] },
      [failure(503)],
      [failure(404)],
    );
    expect((await ask(openai, mode)).text).toBe('third spare');
    expect(hosts[1].posts()[0].body.model).toBe('scripted');
  });

  test('continues from the current round, stays with the new server, and reruns no tool', async () => {
    const file = join(tempFolder(), 'runs');
    const count = (id) => ({ calls: [{ name: 'count', args: { file }, id }] });
    const { openai, hosts } = await start(
      ['second'],
      [count('a'), failure(500)],
      [count('b'), repeatResults],
    );
    expect((await ask(openai, mode)).text).toBe('run 2');
    expect(hosts[1].posts()[0].body.messages.at(-1)).toMatchObject({ tool_call_id: 'a', content: 'run 1' });
    expect([hosts[0].posts().length, linesOf(file).length]).toEqual([2, 2]);
  });

  test('is not tried when the request is at fault', async () => {
    const { openai, hosts } = await start(['second'], [failure(400)]);
    await expect(ask(openai, mode)).rejects.toMatchObject({ status: 400 });
    expect(hosts[1].posts()).toEqual([]);
  });

  test('is tried after a cut only if nothing was shown', async () => {
    const { openai } = await start(['second'], [{ raw: sse(chunk({ content: 'Half' })) }]);
    const outcome = await ask(openai, mode).then(
      ({ text }) => text,
      ({ code }) => code,
    );
    expect(outcome).toBe(mode === 'whole' ? 'second scripted' : 'model_reply_cut');
  });
});

test('a fallback to a server does not reach a model outside its "models"', async () => {
  const [local, cloud] = [await host('local', [], failure(404), failure(404)), await host('cloud', [])];
  const { openai } = await startGateway({
    inference_servers: {
      local: { ...local.config, aliases: { fast: 'cheap' }, fallbacks: ['cloud'] },
      cloud: { ...cloud.config, models: ['cheap'] },
    },
  });
  await expect(ask(openai, 'whole', { model: 'costly' })).rejects.toMatchObject({ status: 404 });
  expect((await ask(openai, 'whole', { model: 'fast' })).text).toBe('cloud cheap');
  expect(cloud.posts()).toHaveLength(1);
});

test('a fallback from Ollama in prompt mode to a native server carries the rounds over', async () => {
  const [ollama, cloud] = [await startOllama(), await host('cloud', [], repeatResults)];
  const gateway = await startGateway(
    {
      inference_servers: {
        local: { base_url: ollama.url, max_retries: 0, models: ['scripted'], fallbacks: ['cloud/big'] },
        cloud: { ...cloud.config, provider: 'mistral', models: ['big'] },
      },
    },
    { sources: [echoSource('own', 'f')] },
  );
  ollama.script(
    (_, res) => res.writeHead(400).end('{"error":"gemma does not support tools"}'),
    { text: '<tool_call>{"name": "f", "arguments": {"a": 1}}</tool_call>' },
    (_, res) => res.writeHead(503).end('{"error":"busy"}'),
  );
  expect((await chat(gateway, {})).content).toBe('{"server":"own","name":"f","args":{"a":1}}');
  const { model, tools, messages } = cloud.posts()[0].body;
  expect([model, tools.length, ...messages.map(({ role }) => role)].join(' ')).toBe(
    'big 1 user assistant tool',
  );
});

test('a key with "models" gets only those names, among several servers and at both doors', async () => {
  const [local, cloud] = [await host('local', ['small', 'large']), await host('cloud', ['small'])];
  const gateway = await startGateway({
    inference_servers: { local: { ...local.config, aliases: { fast: 'small' } }, cloud: cloud.config },
    security: { auth: { api_keys: [{ key: 'limited-key', models: ['fast', 'cloud/*'] }] } },
  });
  const init = { headers: { authorization: 'Bearer limited-key' } };
  const { models } = (await gateway.send('/api/tags', undefined, init)).body;
  expect(models.map(({ name }) => name)).toEqual(['fast', 'cloud/small']);
  expect((await chat(gateway, { model: 'fast' }, init)).content).toBe('local small');
  for (const path of ['/v1/chat/completions', '/v1/embeddings', '/api/chat', '/api/show', '/api/embed']) {
    for (const model of ['small', 'local/fast', 'large'])
      expect((await gateway.send(path, { model, messages: [user('Hi')] }, init)).status).toBe(403);
  }
  expect([local.posts().length, cloud.posts().length]).toEqual([1, 0]);
});

describe('in a config file', () => {
  async function files(fallbacks: string[]) {
    const [local, cloud] = [await host('local', ['qwen'], failure(503)), await host('cloud', ['big'])];
    const inference_servers = {
      local: { ...local.config, fallbacks },
      cloud: { ...cloud.config, api_key: '${CLOUD_KEY}' },
    };
    return { cloud, cwd: tempFolder({ 'config.json': { inference_servers } }) };
  }

  test('variables are filled in, and a misspelt fallback is named and skipped', async () => {
    const { cloud, cwd } = await files(['clod', 'big']);
    const { url, output } = await serveToolspan([], { cwd, env: { CLOUD_KEY: 'cloud-secret' } });
    expect((await ask(openAiClient(url), 'whole', { model: 'qwen' })).text).toBe('cloud big');
    expect(cloud.posts()[0].headers.authorization).toBe('Bearer cloud-secret');
    await until(() => /fallback \\"clod\\" is skipped/.test(output.stderr));
  });

  test('an unset variable stops the start, and is named', async () => {
    const { exited, output } = await runToolspan([], { cwd: (await files([])).cwd });
    expect(await exited).toBe(1);
    expect(output.stderr).toContain('inference_servers.cloud.api_key needs the variable CLOUD_KEY');
  });
});

test('a model list may start with a byte order mark', async () => {
  const marked = await startModel();
  marked.always({ raw: '\ufeff{"data":[{"id":"marked"}]}' });
  const { openai } = await startGateway({
    inference_servers: { one: { base_url: marked.url }, two: (await host('two', ['plain'])).config },
  });
  expect((await openai.models.list()).data.map(({ id }) => id)).toEqual(['marked', 'plain']);
});

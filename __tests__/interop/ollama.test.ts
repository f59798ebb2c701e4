import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { startGateway } from '../support/gateway.js';
import { installPackages } from '../support/npm-packages.js';
import { installPythonPackages } from '../support/python-packages.js';
import { startOllamaGateway } from '../support/scripted-ollama.js';
import { fixtureServer } from '../support/servers.js';

// Both programs run their own tool until the model answers, then fail a request, and print what they saw.
const PYTHON = `
import json, sys, ollama
client = ollama.Client(sys.argv[1], headers={'authorization': 'Bearer sesame-1234'}, trust_env=False)
stream = sys.argv[2] == 'streamed'

def add(a: int, b: int) -> int:
    """Adds two numbers."""
    return a + b

messages, dones = [{'role': 'user', 'content': 'Hello'}], 0
for _ in range(2):
    reply = client.chat('scripted', messages, tools=[add], stream=stream, options={'temperature': 0.5})
    chunks = list(reply) if stream else [reply]
    dones += sum(chunk.done for chunk in chunks)
    text = ''.join(chunk.message.content for chunk in chunks)
    calls = [call for chunk in chunks for call in chunk.message.tool_calls or []]
    messages.append({'role': 'assistant', 'content': text, 'tool_calls': calls})
    for call in calls:
        messages.append({'role': 'tool', 'tool_name': call.function.name, 'content': str(add(**call.function.arguments))})
try:
    list(client.chat('missing', messages, stream=stream))
except ollama.ResponseError as error:
    print(json.dumps({'text': text, 'dones': dones, 'error': [error.status_code, error.error]}))
`;

const NODE = `
import { Ollama } from 'ollama';
const client = new Ollama({ host: process.argv[1], headers: { authorization: 'Bearer sesame-1234' } });
const stream = process.argv[2] === 'streamed';
const tools = [{ type: 'function', function: { name: 'add', parameters: { type: 'object', properties: {} } } }];

const messages = [{ role: 'user', content: 'Hello' }];
let text, dones = 0;
for (const _ of [1, 2]) {
  const reply = await client.chat({ model: 'scripted', messages, tools, stream, options: { temperature: 0.5 } });
  const chunks = [];
  for await (const chunk of stream ? reply : [reply]) chunks.push(chunk);
  dones += chunks.filter(({ done }) => done).length;
  text = chunks.map(({ message }) => message.content).join('');
  const calls = chunks.flatMap(({ message }) => message.tool_calls ?? []);
  messages.push({ role: 'assistant', content: text, tool_calls: calls });
  for (const { function: { name, arguments: { a, b } } } of calls)
    messages.push({ role: 'tool', tool_name: name, content: String(a + b) });
}
await client.chat({ model: 'missing', messages, stream }).catch((error) => {
  console.log(JSON.stringify({ text, dones, error: [error.status_code, error.error] }));
});
`;

let python: string;
let npmFolder: string;

beforeAll(async () => {
  [{ python }, { folder: npmFolder }] = await Promise.all([
    installPythonPackages('ollama==0.6.5'),
    installPackages('ollama@0.6.4'),
  ]);
}, 300_000);

async function run(command: string, args: string[]) {
  return JSON.parse((await promisify(execFile)(command, args, { cwd: npmFolder })).stdout);
}

const CLIENTS = {
  Python: (...args: string[]) => run(python, ['-c', PYTHON, ...args]),
  npm: (...args: string[]) => run(process.execPath, ['--input-type=module', '-e', NODE, ...args]),
};

describe.each([
  { kind: 'Ollama', start: startOllamaGateway, provider: undefined },
  { kind: 'another server', start: startGateway, provider: 'openai' },
] as const)('toward $kind', ({ start, provider }) => {
  test.each([
    ['Python', 'whole'],
    ['Python', 'streamed'],
    ['npm', 'whole'],
    ['npm', 'streamed'],
  ])('the %s client gets through a mixed round in a %s reply', async (client, mode) => {
    const { url, model } = await start({
      api_key: 'sesame-1234',
      inference_server: { provider },
      mcp_servers: { fixture: fixtureServer() },
    });
    const echo = (text: string) => ({ name: 'echo', args: { text } });
    model.script(
      { text: 'Looking.', calls: [echo('first')] },
      { calls: [{ name: 'add', args: { b: 2, a: 1 } }, echo('second')] },
      { text: 'It is 3.' },
      (_request, res) => {
        res.writeHead(404, { 'content-type': 'application/json' }).end('{"error":"no such model"}');
      },
    );

    expect(await CLIENTS[client](url, mode)).toEqual({
      text: 'It is 3.',
      dones: 2,
      error: [404, 'no such model'],
    });
    const { messages, options, temperature } = model.bodies[2];
    expect(messages.map(({ content }) => content ?? '')).toEqual([
      'Hello',
      'Looking.',
      'first',
      '',
      '3',
      'second',
    ]);
    expect(options?.temperature ?? temperature).toBe(0.5);
  });
});

test("the Python client reads another server's models", async () => {
  const { url, model } = await startGateway({ inference_server: { provider: 'openai' } });
  model.always({ raw: { data: [{ id: 'big' }] } });
  const program = `
import json, sys, ollama
client = ollama.Client(sys.argv[1], trust_env=False)
print(json.dumps([client.list().models[0].model, client.show('big').capabilities, client.ps().models, client.chat('big').done_reason]))`;

  expect(await run(python, ['-c', program, url])).toEqual([
    'big',
    expect.arrayContaining(['tools']),
    [],
    'load',
  ]);
});

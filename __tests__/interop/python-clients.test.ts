import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ask, MODES } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { linesOf, ROOT, tempFolder } from '../support/files.js';
import { openAiClient, startGateway } from '../support/gateway.js';
import { isRunning } from '../support/processes.js';
import { installPythonPackages, installUv } from '../support/python-packages.js';
import { repeatResults } from '../support/scripted-model.js';
import { everythingServer, fixtureServer } from '../support/servers.js';

const KEY = 'sesame-1234';
const run = promisify(execFile);

let python: string;

beforeAll(async () => {
  ({ python } = await installPythonPackages('openai==3.74.1', 'mcp==2.4.0'));
  // uv compiles nothing, so the first import is slow.
  await run(python, ['-c', 'import mcp, openai.resources.chat']);
}, 600_000);

/** The script finds its input in `job`, and prints JSON. */
async function runPython(script: string, job: object) {
  const program = `import json, sys\njob = json.loads(sys.argv[1])\n${script}`;
  return JSON.parse((await run(python, ['-c', program, JSON.stringify(job)])).stdout);
}

describe.each(MODES)('the openai package, %s', (mode) => {
  /** Chats until the model stops, running its own tool `shout`, and prints every reply. */
  const CHAT = `
from openai import OpenAI
completions = OpenAI(base_url=job["url"] + "/v1", api_key=job["key"], max_retries=0).chat.completions
tools = [{"type": "function", "function": {"name": "shout", "parameters": {"type": "object"}}}]
messages, replies = [{"role": "user", "content": "Hello"}], []

def ask(**request):
    if job["mode"] == "whole":
        return completions.create(**request)
    with completions.stream(**request, stream_options={"include_usage": True}) as stream:
        return stream.get_final_completion()

while True:
    reply = ask(model="scripted", messages=messages, tools=tools)
    message, reason = reply.choices[0].message, reply.choices[0].finish_reason
    calls = message.tool_calls or []
    names = [call.function.name for call in calls]
    replies.append({"text": message.content, "calls": names, "reason": reason, "tokens": reply.usage.total_tokens})
    if not calls:
        break
    messages.append(message)
    for call in calls:
        text = json.loads(call.function.arguments)["text"]
        messages.append({"role": "tool", "tool_call_id": call.id, "content": text.upper()})
print(json.dumps(replies))
`;

  test('gets one reply for a bridge round and its answer', async () => {
    const { url, model } = await startGateway({ api_key: KEY, mcp_servers: { all: everythingServer() } });
    model.script({ calls: [{ name: 'get-sum', args: { a: 2, b: 40 } }] }, repeatResults);

    expect(await runPython(CHAT, { url, key: KEY, mode })).toEqual([
      { text: 'The sum of 2 and 40 is 42.', calls: [], reason: 'stop', tokens: 30 },
    ]);
  });

  test('gets only its own call from a mixed round, and the model gets both results', async () => {
    const { url, model } = await startGateway({ api_key: KEY, mcp_servers: { fixture: fixtureServer() } });
    const file = join(tempFolder(), 'runs');
    const calls = [
      { name: 'count', args: { file } },
      { name: 'shout', args: { text: 'héllo' } },
    ];
    model.script({ calls }, repeatResults);

    expect(await runPython(CHAT, { url, key: KEY, mode })).toMatchObject([
      { calls: ['shout'], reason: 'tool_calls' },
      { text: 'run 1|HÉLLO', calls: [], reason: 'stop' },
    ]);
    expect(linesOf(file)).toHaveLength(1);
  });

  test('raises its AuthenticationError for a wrong key', async () => {
    const { url } = await startGateway({ api_key: KEY });
    await expect(runPython(CHAT, { url, key: 'wrong', mode })).rejects.toThrow('openai.AuthenticationError');
  });
});

describe('the mcp package', () => {
  const SESSION = `
import asyncio, httpx2
from mcp import Client
from mcp.client.sse import sse_client
from mcp.client.streamable_http import streamable_http_client

async def main():
    url, headers, progress = job["url"], {"Authorization": "Bearer " + job["key"]}, []
    async def on_progress(done, total, message):
        progress.append(done)
    async with httpx2.AsyncClient(headers=headers, timeout=60) as http:
        is_sse = url.endswith("/sse")
        transport = sse_client(url, headers) if is_sse else streamable_http_client(url, http_client=http)
        async with Client(transport, mode=job["mode"]) as client:
            tools = (await client.list_tools()).tools
            total = await client.call_tool("get-sum", {"a": 2, "b": 40})
            # The package checks this result against the tool's output schema.
            weather = await client.call_tool("get-structured-content", {"location": "Chicago"})
            refused = await client.call_tool("get-sum", {"a": "two"})
            steps = {"duration": 0.2, "steps": 2}
            await client.call_tool("trigger-long-running-operation", steps, progress_callback=on_progress)
            print(json.dumps({
                "protocol": client.protocol_version,
                "tools": [tool.name for tool in tools],
                "sum": total.content[0].text,
                "weather": sorted(weather.structured_content),
                "refused": refused.is_error,
                "progress": progress[:1],
            }))

asyncio.run(main())
`;
  const WAYS = [
    { path: '/mcp-server/sse', mode: 'auto', protocol: '2025-11-25' },
    { path: '/mcp', mode: 'legacy', protocol: '2025-11-25' },
    { path: '/mcp', mode: 'auto', protocol: '2026-07-28' },
  ];

  test.each(WAYS)(
    'lists and calls tools at $path on protocol $protocol',
    async ({ path, mode, protocol }) => {
      const { url, send } = await startGateway({ api_key: KEY, mcp_servers: { all: everythingServer() } });

      expect(await runPython(SESSION, { url: url + path, key: KEY, mode })).toEqual({
        protocol,
        tools: (await send('/tools')).body.tools.map(({ name }) => name),
        sum: 'The sum of 2 and 40 is 42.',
        weather: ['conditions', 'humidity', 'temperature'],
        refused: true,
        progress: [1],
      });
    },
  );

  test.each(['/mcp-server/sse', '/mcp'])('is refused at %s with a wrong key', async (path) => {
    const { url } = await startGateway({ api_key: KEY });
    const session = runPython(SESSION, { url: url + path, key: 'wrong', mode: 'auto' });
    await expect(session).rejects.toThrow(/401 Unauthorized|MCPError/);
  });
});

test('a server started with uvx answers a chat, and none of its processes outlives the gateway', async () => {
  const { uvx, env } = await installUv();
  const server = { command: uvx, args: ['mcp-server-time==2026.10.19'], env };
  // Installed beforehand, so that a slow download is not taken for a server that does not start.
  await run(uvx, [...server.args, '--help'], { env: { ...process.env, ...env } });
  const cwd = tempFolder({ 'config.json': { mcp_servers: { time: server } } });
  const { url, model, child, exited } = await serveToolspan([], { cwd, env: pythonSettings() });
  const args = { source_timezone: 'UTC', time: '12:00', target_timezone: 'Asia/Tokyo' };
  model.script({ calls: [{ name: 'convert_time', args }] }, repeatResults);

  const { text } = await ask(openAiClient(url), 'whole');
  const started = descendantsOf(child.pid);
  child.kill('SIGTERM');

  expect(JSON.parse(text).target.datetime).toMatch(/T21:00:00\+09:00$/);
  // uvx stays as the parent of the Python process.
  expect(started).toHaveLength(2);
  expect(await exited).toBe(0);
  expect(started.filter(isRunning)).toEqual([]);
}, 300_000);

test('the examples in docs/clients.md run as they are written', async () => {
  const { url, model } = await startGateway({ api_key: KEY, registry: { enabled: true } });
  const page = readFileSync(join(ROOT, 'docs/clients.md'), 'utf8');
  const examples = [...page.matchAll(/^```(js|python)\n(.*?)^```/gms)];
  expect(examples).toHaveLength(3);

  for (const [, language, example] of examples) {
    model.script({ calls: [{ name: 'get_gadget', args: { name: 'bell-pair' } }] }, repeatResults);
    expect(example).toContain('http://127.0.0.1:8000');
    const code = example.replaceAll('http://127.0.0.1:8000', url).replaceAll('KEY', KEY);
    const [program, ...flags] =
      language === 'js' ? [process.execPath, '--input-type=module', '-e'] : [python, '-c'];
    expect((await run(program, [...flags, code], { cwd: ROOT })).stdout).toContain('OPENQASM');
  }
}, 120_000);

/** What uv needs to find Python and its packages. */
function pythonSettings() {
  return Object.fromEntries(
    Object.entries(process.env).filter(([name]) => /^(UV_|SSL_CERT|PYENV_)|_PROXY$/i.test(name)),
  );
}

function descendantsOf(pid: number): number[] {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' });
  const rows = [...table.matchAll(/(\d+) +(\d+)/g)].map((row) => row.slice(1).map(Number));
  const below = (parent: number) =>
    rows.filter((row) => row[1] === parent).flatMap(([id]) => [id, ...below(id)]);
  return below(pid);
}

import { join } from 'node:path';
import { answered, ask, clientTool, MODES, user } from './support/chat.js';
import { serveToolspan } from './support/command.js';
import { linesOf, tempFolder } from './support/files.js';
import { openAiClient, startGateway } from './support/gateway.js';
import { repeatResults } from './support/scripted-model.js';
import { everythingServer, filesystemServer, fixtureServer } from './support/servers.js';

describe.each(MODES)('a %s conversation', (mode) => {
  test("uses real MCP servers' tools and the client's own through the SDK's runTools", async () => {
    const folder = tempFolder({ 'city.txt': 'Lisbon' });
    const { openai, model } = await startGateway({
      mcp_servers: { files: filesystemServer(folder), everything: everythingServer() },
    });
    model.script(
      { calls: [{ name: 'read_text_file', args: { path: join(folder, 'city.txt') } }] },
      ({ body }) => ({
        calls: [
          { name: 'get_weather', args: { city: body.messages.at(-1).content } },
          { name: 'get-sum', args: { a: 2, b: 40 } },
        ],
      }),
      repeatResults,
    );

    const weather = {
      ...clientTool('get_weather').function,
      parse: JSON.parse,
      function: ({ city }) => `Sunny in ${city}`,
    };
    const runner = openai.chat.completions.runTools({
      model: 'scripted',
      stream: mode === 'streamed',
      messages: [user('Weather?')],
      tools: [{ type: 'function', function: weather }],
    });

    expect(await runner.finalContent()).toBe('Sunny in Lisbon|The sum of 2 and 40 is 42.');
    expect(runner.messages.map(({ role }) => role)).toEqual(['user', 'assistant', 'tool', 'assistant']);
    expect(model.bodies[2].messages.map(({ role }) => role)).toEqual([
      'system',
      'user',
      'assistant',
      'tool',
      'assistant',
      'tool',
      'tool',
    ]);
  });

  test('resumes a mixed round after the gateway was killed, having run the bridge tool once', async () => {
    const cwd = tempFolder({
      'config.json': { mcp_servers: { fixture: fixtureServer() }, storage: { url: 'file:./store.db' } },
    });
    const file = join(cwd, 'runs');
    const tools = [clientTool('confirm')];

    const first = await serveToolspan([], { cwd });
    first.model.script({
      calls: [
        { name: 'count', args: { file }, id: 'ours' },
        { name: 'confirm', id: 'theirs' },
      ],
    });
    const { message } = await ask(openAiClient(first.url), mode, { tools });
    first.child.kill('SIGKILL');
    await first.exited;

    const second = await serveToolspan([], { cwd });
    second.model.script(repeatResults);
    const { text } = await ask(openAiClient(second.url), mode, {
      tools,
      messages: [user('Hello'), ...answered(message, 'yes')],
    });

    expect(text).toBe('run 1|yes');
    expect(second.model.bodies[0].messages.slice(2).map((answer) => answer.tool_call_id)).toEqual([
      'ours',
      'theirs',
    ]);
    expect(linesOf(file)).toEqual(['ran']);
  });
});

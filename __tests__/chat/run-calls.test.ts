import { join } from 'node:path';
import { ask, clientTool, MODES, toolNames } from '../support/chat.js';
import { linesOf, tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { repeatResults, type Answer } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';

let gateway: TestGateway;
let file: string;

beforeAll(async () => {
  gateway = await startGateway({
    mcp_servers: { fixture: fixtureServer() },
    tools: { max_result_chars: 400 },
  });
});
beforeEach(() => {
  file = join(tempFolder(), 'notes');
});

const PIXEL = { type: 'image', mimeType: 'image/png', data: 'AAAA' };
const text = (value: string) => ({ type: 'text', text: value });

describe.each(MODES)('in a %s reply', (mode) => {
  async function resultsOf(calls: Answer['calls'], { model, openai } = gateway) {
    model.script({ calls }, repeatResults);
    return (await ask(openai, mode)).text;
  }

  test('bridge calls run concurrently and are never shown as tool calls', async () => {
    const meet = { name: 'meet', args: { file, lines: 3 } };
    gateway.model.script({ calls: [meet, meet, meet] }, repeatResults);
    const { text, calls, reason } = await ask(gateway.openai, mode);
    expect({ text, calls, reason }).toEqual({ text: 'met|met|met', calls: undefined, reason: 'stop' });
  });

  test("client calls end the reply, under the model's ids when nothing is hidden", async () => {
    gateway.model.script({
      calls: [
        { name: 'a', args: { n: 1 }, id: 'one' },
        { name: 'b', id: 'two' },
      ],
      finish: 'stop',
    });
    const { calls, reason } = await ask(gateway.openai, mode, { tools: [clientTool('a'), clientTool('b')] });
    expect(reason).toBe('tool_calls');
    expect(calls).toMatchObject([
      { id: 'one', function: { name: 'a', arguments: '{"n":1}' } },
      { id: 'two', function: { name: 'b', arguments: '{}' } },
    ]);
  });

  test("a mixed round runs the bridge calls and returns only the client's", async () => {
    gateway.model.script({ calls: [{ name: 'count', args: { file } }, { name: 'mine' }] });
    const { calls, toolspan } = await ask(gateway.openai, mode, { tools: [clientTool('mine')] });
    expect(calls).toMatchObject([{ function: { name: 'mine' } }]);
    expect(linesOf(file)).toEqual(['ran']);
    expect(toolspan).toEqual({
      calls: [{ name: 'count', server: 'fixture', ms: expect.any(Number), success: true }],
    });
  });

  test.each([
    [
      'an unknown name',
      { name: 'no such.tool' },
      /^Error: There is no tool "no such.tool". Available tools: echo, count/,
    ],
    ['broken JSON', { name: 'echo', args: '{"text": "a' }, /^Error: .* not valid JSON, so it was not run/],
    ['arguments that are no object', { name: 'echo', args: '[1]' }, /must be a JSON object/],
    ['a missing argument', { name: 'echo' }, /"text" is required/],
    [
      "a tool's own failure",
      { name: 'give', args: { result: { content: [text('No.')], isError: true } } },
      /^Error: No\.$/,
    ],
    [
      'a protocol error',
      { name: 'reject', args: { error: { code: -32000, message: 'Out of ink' } } },
      /^Error: .*Out of ink/,
    ],
  ])('%s becomes an error result, and the call beside it still runs', async (_, call, expected) => {
    gateway.model.script({ calls: [call, { name: 'echo', args: { text: 'fine' } }] }, { text: 'Sorry.' });
    const { toolspan } = await ask(gateway.openai, mode);
    const results = gateway.model.bodies[1].messages.slice(-2).map(({ content }) => content);
    expect(results).toEqual([expect.stringMatching(expected), 'fine']);
    expect(toolspan.calls.map(({ success }) => success)).toEqual([false, true]);
  });

  test('a call that times out is cancelled at its server and not repeated', async () => {
    const hasty = await startGateway({ mcp_servers: { fixture: fixtureServer() }, tools: { timeout: 0.5 } });
    expect(await resultsOf([{ name: 'meet', args: { file, lines: 9 } }], hasty)).toMatch(
      /timed out after 0.5 s/,
    );
    await until(() => linesOf(file).length > 1);
    expect(linesOf(file)).toEqual(['started', 'cancelled']);
  });

  test.each([
    ['a tool that may write is not repeated', 'crash', 1, 1, /may or may not have run/],
    ['a read-only tool is repeated', 'crash_reading', 1, 2, /^survived$/],
    ['a read-only tool is repeated twice at most', 'crash_reading', 9, 3, /exited with code 3/],
  ])('when its server dies in mid-call, %s', async (_, name, times, runs, expected) => {
    expect(await resultsOf([{ name, args: { file, times } }])).toMatch(expected);
    expect(linesOf(file)).toHaveLength(runs);
    expect(await resultsOf([{ name: 'echo', args: { text: 'back' } }])).toBe('back');
  });

  test.each([
    ['all text parts', { content: [text('one'), text('two')] }, 'one\ntwo'],
    ['structured content when there is no text', { content: [], structuredContent: { n: 1 } }, '{"n":1}'],
    ['only the text when there is both', { content: [text('one')], structuredContent: { n: 1 } }, 'one'],
    [
      'an embedded text resource',
      { content: [{ type: 'resource', resource: { uri: 'a://b', text: 'inside' } }] },
      'inside',
    ],
    ['a placeholder for an image', { content: [PIXEL] }, '[image: image/png, 3 bytes, not shown]'],
    ['a note for an empty result', { content: [] }, '(no output)'],
    [
      'a long text cut between characters',
      { content: [text(`${'x'.repeat(399)}😀y`)] },
      `${'x'.repeat(399)}\n[Result truncated: cut to the first 399 of 402 characters.]`,
    ],
  ])('the model gets %s', async (_, result, expected) => {
    expect(await resultsOf([{ name: 'give', args: { result } }])).toBe(expected);
  });

  test('images follow the results in a user message when the provider takes them', async () => {
    const { model, openai } = await startGateway({
      mcp_servers: { fixture: fixtureServer() },
      inference_server: { tool_images: true },
    });
    model.script(
      {
        calls: [
          { name: 'give', args: { result: { content: [PIXEL] } } },
          { name: 'echo', args: { text: 'x' } },
        ],
      },
      { text: 'A dot.' },
    );
    await ask(openai, mode);
    expect(model.bodies[1].messages.slice(2)).toMatchObject([
      { role: 'tool' },
      { role: 'tool' },
      { role: 'user', content: [{ type: 'text' }, { image_url: { url: 'data:image/png;base64,AAAA' } }] },
    ]);
  });

  test('a tool that a call unlocks is offered in the next round', async () => {
    gateway.model.script({ calls: [{ name: 'add_tool', args: { name: `new_${mode}` } }] }, { text: 'ok' });
    await ask(gateway.openai, mode);
    expect(gateway.model.bodies.map((body) => toolNames(body).includes(`new_${mode}`))).toEqual([
      false,
      true,
    ]);
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ask, MODES } from '../support/chat.js';
import { linesOf, newFile, tempFolder } from '../support/files.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { isRunning } from '../support/processes.js';
import { serveRemotely } from '../support/remote-server.js';
import { repeatResults } from '../support/scripted-model.js';
import { fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';
import { healthOf, oddServer, toolNames, untilState } from '../support/upstreams.js';

const start = (up, options?) => startGateway({ mcp_servers: { up } }, options);

/** What the model is told of one call. */
async function resultOf({ model, openai }: TestGateway, name, args: object | string = {}, mode = 'whole') {
  model.script({ calls: [{ name, args }] }, repeatResults);
  return (await ask(openai, mode)).text;
}

describe.each(MODES)('%s', (mode) => {
  let gateway: TestGateway;
  beforeAll(async () => {
    const typed = [{ name: 'typed', inputSchema: {}, outputSchema: { type: 'object', required: ['n'] } }];
    gateway = await startGateway({
      mcp_servers: {
        odd: { ...oddServer({ stdout: 'ready\n', stderrLines: 200 }), env: { K: 'v' } },
        fixture: fixtureServer(),
        listed: fixtureServer(join(tempFolder({ 'tools.json': typed }), 'tools.json')),
      },
    });
  });
  const image = { type: 'image', mimeType: 'image/png', data: 'AAAA' };

  test.each([
    ['E1 E5 chatter on stdout and 200 KB on stderr do no harm', 'steps', {}, /^done$/],
    ['E8 a result of 2 MB is cut, and says so', 'big', { megabytes: 2 }, /^x{100000}\n\[Result truncated/],
    ['E9 an image becomes a placeholder', 'give', { result: { content: [image] } }, /^\[image: image\/png/],
    [
      'E10 structured content becomes text',
      'give',
      { result: { content: [], structuredContent: { n: 1 } } },
      /^{"n":1}$/,
    ],
    ['E12 "env" is added to a base with PATH', 'environment', {}, /"PATH":.*"K":"v"/],
    ['E14 a call without arguments is sent with an object', 'typed', '', /"arguments":{}/],
  ])('%s', async (_name, tool, args, expected) => {
    expect(await resultOf(gateway, tool, args, mode)).toMatch(expected);
  });

  test('E11 text is used, with one warning, where structured output was promised', async () => {
    const warnings = () => gateway.logs.filter(({ message }) => message.includes('outputSchema'));
    for (let n = 0; n < 2; n++)
      expect(await resultOf(gateway, 'typed', {}, mode)).toContain('"name":"typed"');
    expect(await until(() => warnings().length)).toBe(1);
  });

  test('E13 a server with only tools has no resources, and stays connected', async () => {
    expect((await gateway.send('/mcp/resources')).status).toBe(200);
    expect((await healthOf(gateway, 'fixture')).state).toBe('connected');
  });

  test('E9 an image for Mistral follows an assistant turn', async () => {
    const inference_server = { provider: 'mistral', tool_images: true };
    const seeing = await startGateway({ inference_server, mcp_servers: { up: fixtureServer() } });
    await resultOf(seeing, 'give', { result: { content: [image] } }, mode);
    const { messages } = seeing.model.bodies[1];
    expect(messages.map(({ role }) => role).join()).toBe('user,assistant,tool,assistant,user');
    expect(messages[4].content[1].image_url.url).toBe('data:image/png;base64,AAAA');
  });
});

test('E2 a slow start holds up nothing, and the tools come when it ends', async () => {
  const waitsFor = newFile();
  const gateway = await start(oddServer({ waitsFor }), { waitForServers: false });
  expect((await gateway.send('/health')).status).toBe(200);
  writeFileSync(waitsFor, '');
  await untilState(gateway, 'up', 'connected');
  expect(await resultOf(gateway, 'steps')).toBe('done');
});

test('E3 an empty cursor is followed, and a repeated one ends the list', async () => {
  const pages = {
    first: { tools: ['a'], nextCursor: '' },
    '': { tools: ['a', 'b'], nextCursor: 'last' },
    last: { tools: ['c'], nextCursor: 'last' },
  };
  expect(await toolNames(await start(oddServer({ pages })))).toEqual(['a', 'b', 'c']);
});

test("E4 a wrapper's child ends with the gateway", async () => {
  const pidFile = newFile();
  const { gateway } = await start(oddServer({ family: { pidFile } }));
  expect(linesOf(pidFile).filter(isRunning)).toHaveLength(2);
  await gateway.close();
  await until(() => !linesOf(pidFile).some(isRunning));
});

test.each([404, 400])(
  'E6 F9 a stale session (HTTP %d) is renewed, and the call runs once',
  async (status) => {
    const remote = await serveRemotely('http', fixtureServer());
    const gateway = await start({ url: remote.url });
    remote.forgetSessions(status);
    expect(await resultOf(gateway, 'count', { file: newFile() })).toBe('run 1');
  },
);

test('E7 F8 an SSE stream that dies while idle is opened again', async () => {
  const remote = await serveRemotely('sse', fixtureServer());
  const gateway = await start({ type: 'sse', url: remote.url });
  const streams = () => remote.requests.filter(({ method }) => method === 'GET');
  streams()[0].res.destroy();
  await until(() => streams().length > 1);
  await untilState(gateway, 'up', 'connected');
  expect(await resultOf(gateway, 'echo', { text: 'back' })).toBe('back');
});

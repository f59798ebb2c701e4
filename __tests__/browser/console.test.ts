import { join } from 'node:path';
import { startBrowser } from '../support/browser.js';
import { ask, user } from '../support/chat.js';
import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { program } from '../support/registry.js';
import { chunk, sse, type Step } from '../support/scripted-model.js';
import { everythingServer, fixtureServer } from '../support/servers.js';
import { until } from '../support/until.js';
import { oddServer } from '../support/upstreams.js';

const HTML = '<img src=x onerror=alert(1)><script>alert(2)</script>';
let open: Awaited<ReturnType<typeof startBrowser>>;

beforeAll(async () => {
  open = await startBrowser();
}, 60_000);

/** Lists two models, and answers chats from these steps. */
const listing =
  (...steps: Step[]): Step =>
  (request, res) => {
    const step =
      request.method === 'GET' ? { raw: { data: [{ id: 'small' }, { id: 'large' }] } } : steps.shift();
    return typeof step === 'function' ? step(request, res) : step;
  };

test('it asks for a key, and shows only what that key may see', async () => {
  const api_keys = [{ name: 'interns', key: 'intern-key', tools: ['own__echo'] }];
  const { url } = await startGateway({
    registry: {},
    mcp_servers: { own: fixtureServer() },
    security: { auth: { api_keys } },
  });
  const { page, see } = await open(url);
  await page.getByLabel('API key').fill('wrong');
  await page.keyboard.press('Enter');
  await see('not one of');
  await page.getByLabel('API key').fill('intern-key');
  await page.keyboard.press('Enter');

  await see('1 tool · stdio');
  expect(await page.getByRole('navigation').getByRole('link').allTextContents()).toEqual([
    'Servers',
    'Tools',
    'Resources',
    'Prompts',
    'Chat',
    'Connect',
  ]);
  expect(await page.getByRole('button').allTextContents()).toEqual(['Sign out (interns)']);
  await page.getByRole('link', { name: 'Connect' }).click();
  await see(`${url}/mcp-server/sse?key=YOUR_KEY`);
  await page.getByRole('button', { name: 'Sign out' }).click();
  await see('Open the console');
});

test('a server that is down shows its reason and stderr, and one can be disabled and enabled', async () => {
  const broken = oddServer({ needs: join(tempFolder(), 'absent'), stderr: `No database ${HTML}\n` });
  const { page, see, faults } = await open(
    (await startGateway({ mcp_servers: { own: fixtureServer(), broken } })).url,
  );
  await see('exited with code 7');
  await see(`No database ${HTML}`);
  const own = page.getByRole('article', { name: 'own' });
  await own.getByRole('button', { name: 'Disable' }).click();
  await own.getByRole('button', { name: 'Enable' }).click();
  await own.getByText('connected').waitFor();
  expect(faults).toEqual([]);
});

test('tools, resources and prompts run from their forms, by keyboard too', async () => {
  const { url } = await startGateway({ mcp_servers: { all: everythingServer() } });
  const { page, see, faults } = await open(`${url}/#/tools`);
  await page.getByRole('searchbox').fill('sum two');
  for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
  await page.getByLabel('a', { exact: true }).fill('2');
  await page.getByLabel('b', { exact: true }).fill('40.5');
  await page.keyboard.press('Enter');
  await see('The sum of 2 and 40.5 is 42.5.');

  await page.goto(`${url}/#/tools/get-tiny-image`);
  await page.getByRole('button', { name: 'Run' }).click();
  await until(() => page.getByRole('img').evaluate((image) => image.naturalWidth > 0));

  await page.goto(`${url}/#/resources`);
  await page.getByRole('link', { name: 'Dynamic Text' }).click();
  await page.getByLabel('resourceId').fill('7');
  await page.getByRole('button', { name: 'Read' }).click();
  await see('Resource 7');

  await page.goto(`${url}/#/prompts/args-prompt`);
  await page.getByLabel('city').fill('Lisbon');
  await page.getByRole('button', { name: 'Get' }).click();
  await see(/weather in Lisbon/);
  expect(faults).toEqual([]);
});

test("HTML in a tool's name, description and result, and in a model's answer, stays text", async () => {
  const tool = {
    name: HTML,
    description: HTML,
    inputSchema: { type: 'object', properties: { [HTML]: { type: 'string', description: HTML } } },
  };
  const gateway = await startGateway({
    logging: { message_text: true },
    mcp_servers: { [HTML]: fixtureServer(join(tempFolder({ tools: [tool] }), 'tools')) },
  });
  const { page, see, faults } = await open(`${gateway.url}/#/tools`);
  const elements = () => page.locator('main :is(img, script, a[href^="javascript"])').count();
  await page.getByRole('listitem').getByRole('link').click();
  await page.getByLabel(HTML).fill(HTML);
  await page.getByRole('button', { name: 'Run' }).click();
  await see(`"name": "${HTML}"`);
  expect(await elements()).toBe(0);

  gateway.model.always(
    listing(
      { calls: [{ name: HTML }] },
      { text: `${HTML}\n\n[a](javascript:alert(3)) ![b](${gateway.model.url}/b.png) **Done**` },
    ),
  );
  await page.getByRole('link', { name: 'Chat' }).click();
  await page.getByRole('option', { name: 'large' }).waitFor({ state: 'attached' });
  await page.getByLabel('Message').fill(HTML);
  await page.keyboard.press('Enter');
  await page.locator('strong', { hasText: 'Done' }).waitFor();
  await page.getByRole('link', { name: 'Requests' }).click();
  await page.getByRole('link', { name: 'Chat with small' }).click();
  await see('Round 2');
  expect([await elements(), faults]).toEqual([0, []]);
});

test('a chat streams, unfolds its calls, remembers them, and can be stopped', async () => {
  const gateway = await startGateway({ mcp_servers: { own: fixtureServer() } });
  let upstream;
  gateway.model.always(
    listing(
      { calls: [{ name: 'echo', args: { text: 'ping' } }] },
      { text: '| a |\n| - |\n| cell |' },
      (_, res) => void (upstream = res).write(sse(chunk({ content: 'Half' }))),
    ),
  );
  const { page, see } = await open(`${gateway.url}/#/chat`);
  await page.getByRole('combobox').selectOption('large');
  await page.getByLabel('Message').fill('Echo it');
  await page.keyboard.press('Enter');
  await page.getByRole('cell', { name: 'cell' }).waitFor();
  await page.locator('summary', { hasText: /echo ok \d+ ms/ }).click();
  await see('"text": "ping"');

  await page.getByLabel('Message').fill('More');
  await page.getByRole('button', { name: 'Send' }).click();
  await see('Half');
  await page.getByRole('button', { name: 'Stop' }).click();
  await until(() => upstream.destroyed);
  const { model, messages } = gateway.model.bodies.at(-1);
  expect([model, ...messages.map(({ role }) => role)]).toEqual([
    'large',
    'user',
    'assistant',
    'tool',
    'assistant',
    'user',
  ]);
});

test("another client's request says why no tool was called, without its text", async () => {
  const gateway = await startGateway({ mcp_servers: { own: fixtureServer() } });
  gateway.model.always({ text: 'A private answer' });
  await ask(gateway.openai, 'whole', { messages: [user('A private question')], tool_choice: 'none' });
  await ask(gateway.openai, 'whole');
  const { page, see } = await open(`${gateway.url}/#/requests/1`);
  await see('The request set "tool_choice" to "none".');
  await see('10 in, 5 out');
  expect(await page.content()).not.toContain('private');
  await page.goto(`${gateway.url}/#/requests/2`);
  await see(/offered 8 tools and called none/);
});

test('a gadget shows its metrics, diagram and diff, and no page overflows a phone', async () => {
  const gateway = await startGateway({ registry: {} });
  const changes = '/gadgets/bell-pair/1.0.0/changes';
  const { change_id } = (await gateway.send(changes, { qasm: program('h q[0];\ncx q[0], q[1];\nt q[1];') }))
    .body;
  await gateway.send(`${changes}/${change_id}/promote`, { new_version: '1.1.0' });
  const { page, see, faults } = await open(`${gateway.url}/#/gadgets/bell-pair`, {
    viewport: { width: 375, height: 700 },
    colorScheme: 'dark',
  });
  await page.getByRole('img', { name: '3 operations on 2 qubits' }).waitFor();
  await see('+t q[1];');
  await page.getByLabel('Version').selectOption('1.0.0');
  await see('promoted to 1.1.0');

  for (const [path, text] of [
    ['gadgets/qft-18q', 'Source'],
    ['servers', 'built-in'],
    ['tools/compile_circuit', 'initial_qasm'],
    ['requests', 'promote_change'],
    ['connect', 'mcp-remote'],
  ]) {
    await page.goto(`${gateway.url}/#/${path}`);
    await see(text);
    expect([path, await page.evaluate('document.documentElement.scrollWidth')]).toEqual([path, 375]);
  }
  expect(faults).toEqual([]);
});

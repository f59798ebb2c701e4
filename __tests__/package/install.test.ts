import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ask } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';
import { openAiClient } from '../support/gateway.js';
import { send } from '../support/http.js';
import { repeatResults } from '../support/scripted-model.js';
import { everythingServer } from '../support/servers.js';
import { freshClone, INSTALL_TIMEOUT_MS, run } from './npm.js';

async function tarball() {
  const folder = tempFolder();
  await run(ROOT, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

const gitUrl = async () => `git+${pathToFileURL(await freshClone())}`;

describe.each([
  ['a tarball', tarball],
  ['a git URL', gitUrl],
])('installed from %s', (_origin, locate) => {
  let project: string;

  beforeAll(async () => {
    project = tempFolder({
      'package.json': { private: true, type: 'module' },
      'config.json': { mcp_servers: { everything: everythingServer() } },
      'tsconfig.json': {
        compilerOptions: { module: 'NodeNext', strict: true, types: ['node'], skipLibCheck: false },
      },
    });
    await run(project, 'npm', 'install', await locate(), '@types/node@20');
  }, INSTALL_TIMEOUT_MS);

  const serve = () =>
    serveToolspan([], { cwd: project, program: [join(project, 'node_modules/.bin/toolspan')] });

  test("the command runs an MCP server's tool for a model", async () => {
    const { url, model } = await serve();
    model.script({ calls: [{ name: 'get-sum', args: { a: 2, b: 40 } }] }, repeatResults);

    expect((await ask(openAiClient(url), 'streamed')).text).toBe('The sum of 2 and 40 is 42.');
  });

  test('the command serves /docs and every file that the page loads', async () => {
    const { url } = await serve();
    const page = await send(`${url}/docs`);
    const assets = [...page.text.matchAll(/(?:src|href)="(docs\/.+?)"/g)].map((match) => match[1]);

    expect(assets).toContain('docs/swagger-ui-bundle.js');
    for (const asset of assets) expect([asset, (await send(`${url}/${asset}`)).status]).toEqual([asset, 200]);
  });

  test("the library example compiles with no types but Node's added, and runs", async () => {
    cpSync(join(ROOT, 'examples/own-tools.ts'), join(project, 'own-tools.ts'));
    await run(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
    const { url } = await serveToolspan([], { cwd: project, program: [process.execPath, 'own-tools.js'] });

    expect((await send(`${url}/tools/count_words`, { text: 'one two' })).body).toBe(2);
  }, 180_000);
});

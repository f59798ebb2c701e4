import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../support/chat.js';
import { serveToolspan } from '../support/command.js';
import { ROOT, tempFolder } from '../support/files.js';
import { openAiClient } from '../support/gateway.js';
import { send } from '../support/http.js';
import { repeatResults } from '../support/scripted-model.js';

const EXAMPLE = join(ROOT, 'examples/own-tools.ts');
const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');

test('the library example serves its tool to a model and over HTTP, and ends on SIGTERM', async () => {
  const { url, model, child, exited } = await serveToolspan([], {
    cwd: tempFolder(),
    program: [process.execPath, '--import', join(ROOT, 'node_modules/tsx/dist/loader.mjs'), EXAMPLE],
  });
  model.script({ calls: [{ name: 'count_words', args: { text: 'one two three' } }] }, repeatResults);

  expect((await ask(openAiClient(url), 'whole')).text).toBe('3');
  expect((await send(`${url}/tools/count_words`, { text: 'one two' })).body).toBe(2);
  expect((await send(`${url}/tools/count_words`, {})).status).toBe(422);

  child.kill('SIGTERM');
  expect(await exited).toBe(0);
});

test('docs/library.md shows that example as it is', () => {
  expect(read('docs/library.md')).toContain(read('examples/own-tools.ts'));
});

test('docs/library.md names every export of the library', () => {
  const exported = [...read('src/index.ts').matchAll(/(\w+)(?=,| \})/g)].map((match) => match[1]);

  expect(exported).toContain('createGateway');
  expect(exported.filter((name) => !read('docs/library.md').includes(`\`${name}`))).toEqual([]);
});

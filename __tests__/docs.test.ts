import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'jsonc-parser';
import ts from 'typescript';
import { FLAGS, longName } from '../src/cli/flags.js';
import { load } from './support/config.js';
import { examplesIn, PAGES, readText, tokensIn } from './support/docs.js';
import { ROOT } from './support/files.js';
import { startGateway } from './support/gateway.js';
import { repeatResults } from './support/scripted-model.js';

const SCHEMA = JSON.parse(readText('config.schema.json'));
const exists = (path: string) => existsSync(join(ROOT, path));

/** As GitHub makes them. */
const anchorsOf = (page: string) =>
  tokensIn(page, 'heading').map(({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('the links, source paths and npm scripts that %s names exist', (page) => {
  const brokenLinks = tokensIn(page, 'link', 'image')
    .map(({ href }) => href)
    .filter((href) => {
      if (URL.canParse(href)) return false;
      const [file, anchor] = href.split('#');
      const target = file ? posix.join(posix.dirname(page), file) : page;
      return !exists(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
  const missingPaths = tokensIn(page, 'codespan')
    .map(({ text }) => text)
    .filter((text) => /^(src|__tests__|bench|examples|scripts|web|\.ci)\/[\w./-]*$/.test(text))
    .filter((path) => !exists(path));
  const { scripts } = JSON.parse(readText('package.json'));
  const missingScripts = [...readText(page).matchAll(/npm run (?:-s )?(\w[\w:-]*)/g)]
    .map(([, name]) => name)
    .filter((name) => !(name in scripts));

  expect([...brokenLinks, ...missingPaths, ...missingScripts]).toEqual([]);
});

test('the README leads to every page', () => {
  const linked = tokensIn('README.md', 'link').map(({ href }) => href);

  expect(PAGES.filter((page) => !linked.includes(page))).toEqual(['README.md']);
});

test('every config key and flag is documented', () => {
  const keysOf = (node) =>
    typeof node === 'object' && node
      ? [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(keysOf)]
      : [];
  const names = [...keysOf(SCHEMA), ...Object.values(FLAGS).flat().map(longName)];
  const words = new Set(
    PAGES.flatMap((page) => tokensIn(page, 'codespan')).flatMap(({ text }) => text.split(/[^\w$-]+/)),
  );

  expect(names).toEqual(expect.arrayContaining(['max_rounds', 'client_id', '--port']));
  expect(names.filter((name) => !words.has(name))).toEqual([]);
});

/** Any other JSON example is a reply or a fragment. */
const isConfig = ({ text }) => {
  const [first] = Object.keys(parse(text));
  return first in SCHEMA.properties || first === 'mcpServers';
};

test.each(examplesIn('json', 'jsonc').filter(isConfig))(
  'a config in $page loads without a warning',
  async ({ text }) => {
    const env = Object.fromEntries([...text.matchAll(/\$\{(\w+)\}/g)].map(([, name]) => [name, 'a-value']));

    expect((await load({ 'config.json': text }, env)).warnings).toEqual([]);
  },
);

test('the TypeScript examples type-check, each at the path in its first line', () => {
  const files = new Map(
    examplesIn('ts').map(({ text }, at) => [
      join(ROOT, /^\/\/ (src\/\S+)\n/.exec(text)?.[1] ?? `src/example-${at}.ts`),
      text,
    ]),
  );
  const { options } = ts.parseJsonConfigFileContent(JSON.parse(readText('tsconfig.json')), ts.sys, ROOT);
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => files.get(file) ?? ts.sys.readFile(file);
  const program = ts.createProgram([...files.keys()], options, host);
  const diagnostics = [...files.keys()].flatMap((file) => [
    ...program.getSyntacticDiagnostics(program.getSourceFile(file)),
    ...program.getSemanticDiagnostics(program.getSourceFile(file)),
  ]);

  expect(files.size).toBeGreaterThan(0);
  expect(ts.formatDiagnostics(diagnostics, host)).toBe('');
}, 120_000);

test('the lines that a diff keeps or removes are in its file', () => {
  const patches = examplesIn('diff').flatMap(({ text }) => text.split(/^--- /m).slice(1));
  const stale = patches.flatMap((patch) => {
    const [file, ...lines] = patch.split('\n');
    const source = readText(file).split('\n');
    return lines.filter((line) => /^[ -]/.test(line) && !source.includes(line.slice(1)));
  });

  expect(patches.length).toBeGreaterThan(0);
  expect(stale).toEqual([]);
});

test("the README's client gets an answer from the shipped config's tools", async () => {
  const { url, model } = await startGateway(JSON.parse(readText('config.json')));
  model.script({ calls: [{ name: 'search_gadgets', args: { query: 'Bell' } }] }, repeatResults);
  const { text } = examplesIn('js').find(({ page }) => page === 'README.md');
  expect(text).toContain("'http://127.0.0.1:8000/v1'");

  const code = text.replace('http://127.0.0.1:8000', url);
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', code], {
    cwd: ROOT,
  });

  expect(stdout).toMatch(/bell-pair.*search_gadgets/s);
});

test('the OpenQASM examples compile without a warning', async () => {
  const { send } = await startGateway({ registry: {} });
  const examples = examplesIn('qasm');
  expect(examples.length).toBeGreaterThan(0);

  for (const { text } of examples)
    expect((await send('/compile', { initial_qasm: text })).body).toMatchObject({ report: { warnings: [] } });
});

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DockerfileParser } from 'dockerfile-ast';
import { parse } from 'yaml';
import { loadConfig } from '../src/index.js';
import { runToolspan, serveToolspan } from './support/command.js';
import { linesOf, ROOT, tempFolder } from './support/files.js';

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const dockerfile = DockerfileParser.parse(read('Dockerfile'));
const { toolspan: service, ...cluster } = parse(read('compose.yml'), { merge: true }).services;

const instructions = dockerfile.getInstructions();
const finalStage = instructions.slice(instructions.findLastIndex((line) => line.getKeyword() === 'FROM'));
const final = (keyword: string) =>
  finalStage.findLast((line) => line.getKeyword() === keyword)!.getArgumentsContent()!;

const command = JSON.parse(final('CMD'));
const flag = (name: string) => command[command.indexOf(name) + 1];
const withDefaults = (text: string) => text.replace(/\$\{\w+:-(.*?)\}/g, '$1');

test('the image runs the command under an init process, and not as root', () => {
  const { bin } = JSON.parse(read('package.json'));

  expect(JSON.parse(final('ENTRYPOINT'))).toEqual(['tini', '--', 'node', `/app/${bin.toolspan}`]);
  expect(final('USER')).toMatch(/^[1-9]\d*:[1-9]\d*$/);
});

test('the build context holds what the Dockerfile copies, and nothing else', () => {
  const copied = dockerfile
    .getCOPYs()
    .filter((copy) => !copy.getFromFlag())
    .flatMap((copy) => copy.getArguments().slice(0, -1))
    .map((source) => source.getValue());
  const [first, ...exceptions] = linesOf(join(ROOT, '.dockerignore')).filter((line) => !line.startsWith('#'));

  expect(first).toBe('*');
  expect(new Set(exceptions)).toEqual(new Set(copied.map((source) => `!${source}`)));
  expect(copied.filter((source) => !existsSync(join(ROOT, source)))).toEqual([]);
});

test('the health check passes without the key while a gateway serves, and fails once it has gone', async () => {
  const gateway = await serveToolspan([], { env: { TOOLSPAN_API_KEY: 'secret' } });
  const [, ...args] = JSON.parse(final('HEALTHCHECK').replace(/^.*?CMD/s, ''));
  const inContainer = `http://127.0.0.1:${flag('--port')}`;
  expect(args.join(' ')).toContain(inContainer);
  const program = [process.execPath, ...args.map((arg) => arg.replace(inContainer, gateway.url))];
  const check = async () => (await runToolspan([], { program })).exited;

  expect(await check()).toBe(0);
  gateway.child.kill();
  await gateway.exited;
  expect(await check()).toBe(1);
});

test("Compose publishes the gateway's port on the host's loopback only", () => {
  expect(service.ports.map(withDefaults)).toEqual([`127.0.0.1:8000:${flag('--port')}`]);
  expect(final('EXPOSE')).toBe(flag('--port'));
});

test("Compose mounts the config, keeps the store in a volume, and points at the host's Ollama", async () => {
  const env = Object.fromEntries([
    ...dockerfile
      .getENVs()
      .flatMap((line) => line.getProperties().map((it) => [it.getName(), it.getValue()])),
    ...Object.entries<string>(service.environment).map(([name, value]) => [name, withDefaults(value)]),
  ]);
  const { config } = await loadConfig({ cwd: tempFolder({ 'config.json': read('config.json') }), env });

  expect(service.volumes).toEqual([`./config.json:${flag('--config')}:ro`, `data:${final('VOLUME')}`]);
  expect(config.storage.url).toBe(`file:${final('VOLUME')}/toolspan.db`);
  expect(service.extra_hosts).toEqual([`${new URL(config.inference_server.base_url).hostname}:host-gateway`]);
});

test('the cluster profile publishes only nginx, on loopback, in front of replicas that share PostgreSQL', () => {
  const { nginx, replica, postgres } = cluster;
  const store = new URL(withDefaults(replica.environment.TOOLSPAN_STORAGE_URL));

  expect(Object.values(cluster).map(({ profiles }) => profiles)).toEqual(Array(3).fill(['cluster']));
  expect([nginx, replica, postgres].flatMap(({ ports = [] }) => ports.map(withDefaults))).toEqual([
    `127.0.0.1:8080:${/listen (\d+);/.exec(read('nginx.conf'))![1]}`,
  ]);
  expect(read('nginx.conf')).toContain(`server replica:${flag('--port')};`);
  expect(replica.environment).toMatchObject(service.environment);
  expect([cluster[store.hostname], store.username, store.password]).toEqual([
    postgres,
    postgres.environment.POSTGRES_USER,
    withDefaults(postgres.environment.POSTGRES_PASSWORD),
  ]);
});

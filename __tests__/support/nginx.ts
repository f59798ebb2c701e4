import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';
import { ROOT, tempFolder } from './files.js';
import { closedPort } from './http.js';
import { until } from './until.js';

/** nginx with the project's own config, on loopback, taking turns among these URLs. Returns its URL. */
export async function startNginx(upstreams: string[]) {
  const folder = tempFolder();
  // Under root, its workers run as another user.
  chmodSync(folder, 0o755);
  const address = `127.0.0.1:${await closedPort()}`;
  const temps = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((it) => `${it}_temp_path ${it};`);
  const config = readFileSync(join(ROOT, 'nginx.conf'), 'utf8')
    .replace('server replica:8000;', upstreams.map((url) => `server ${new URL(url).host};`).join(' '))
    .replace('listen 8000;', `listen ${address}; ${temps.join(' ')}`);
  expect(config).toContain(address);
  expect(config).not.toContain('replica:8000');
  writeFileSync(join(folder, 'nginx.conf'), config);

  const nginx = spawn(
    'nginx',
    ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log', '-g', 'daemon off; pid nginx.pid;'],
    { env: { PATH: `${process.env.PATH}:/usr/sbin` }, stdio: ['ignore', 'ignore', 'inherit'] },
  );
  await once(nginx, 'spawn');
  onCleanup(() => nginx.kill() && once(nginx, 'exit'));
  await until(() => fetch(`http://${address}/health`).catch(() => false));
  return `http://${address}`;
}

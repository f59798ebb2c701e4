import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { onCleanup } from './cleanup.js';
import { tempFolder } from './files.js';
import { closedPort } from './http.js';
import { until } from './until.js';

/** Debian keeps the server's programs off the PATH. */
const DEBIAN = '/usr/lib/postgresql';
const program = (name: string) =>
  existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).at(-1)!, 'bin', name) : name;

/** PostgreSQL refuses to run as root. */
const NOBODY = 65534;
const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

export async function query(url: string, text: string) {
  const client = new pg.Client(url).on('error', () => undefined);
  try {
    await client.connect();
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** A PostgreSQL server of our own, on loopback. */
export async function startPostgres() {
  const cwd = tempFolder();
  if (user.uid) chownSync(cwd, NOBODY, NOBODY);
  execFileSync(
    program('initdb'),
    ['-D', 'data', '-U', 'toolspan', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    { cwd, ...user },
  );
  const port = await closedPort();
  const urlOf = (database: string) => `postgres://toolspan@127.0.0.1:${port}/${database}`;
  let server;
  let databases = 0;

  async function start() {
    server = spawn(program('postgres'), ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', ''], {
      cwd,
      stdio: 'ignore',
      ...user,
    });
    await until(() => query(urlOf('postgres'), 'select 1').catch(() => false));
  }
  /** At once, as in a crash. */
  async function stop() {
    if (server.kill('SIGQUIT')) await once(server, 'exit');
  }
  await start();
  onCleanup(stop);

  return {
    start,
    stop,
    /** The URL of a new, empty database. */
    async newDatabase() {
      const name = `test${++databases}`;
      await query(urlOf('postgres'), `create database ${name}`);
      return urlOf(name);
    },
  };
}

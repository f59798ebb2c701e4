import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Libsql from 'libsql';
import { until } from '../../__tests__/support/until.js';
import { startModel, type Model } from './start-model.js';

export interface Reading {
  /** The heap and the buffers outside it, after garbage collection. */
  heapMb: number;
  rssMb: number;
  /** The listening one included. */
  sockets: number;
  children: number;
  timers: number;
  /** In all tables. */
  rows: number;
}

export interface Rig {
  url: string;
  model: Model;
  measure: () => Promise<Reading>;
  /** Lets every stored record expire. */
  skipMonth: () => Promise<unknown>;
  close: () => Promise<void>;
}

const SESSION_TIMEOUT_S = 3;

const pathOf = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The built command with a probe in it, a scripted model, an MCP server and a SQLite file. */
export async function startRig(): Promise<Rig> {
  const model = await startModel();
  const cwd = mkdtempSync(join(tmpdir(), 'toolspan-soak-'));
  const config = {
    inference_server: { base_url: model.url },
    mcp_servers: {
      load: { command: process.execPath, args: [pathOf('../../__tests__/fixtures/load-server.mjs')] },
    },
    storage: { url: 'file:store.db' },
    network: { host: '127.0.0.1', port: 0, session_timeout: SESSION_TIMEOUT_S, drain_timeout: 0 },
  };
  writeFileSync(join(cwd, 'config.json'), JSON.stringify(config));
  const child = fork(pathOf('../../dist/cli/main.js'), ['--config', 'config.json'], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd },
    execArgv: ['--expose-gc', '--import', new URL('probe.mjs', import.meta.url).href],
    silent: true,
  });
  const exited = once(child, 'exit');
  let [stdout, logTail] = ['', ''];
  child.stdout?.on('data', (text: Buffer) => (stdout += text.toString()));
  child.stderr?.on('data', (text: Buffer) => (logTail = (logTail + text.toString()).slice(-2000)));

  async function close(): Promise<void> {
    child.kill();
    await exited;
    model.close();
    rmSync(cwd, { recursive: true, force: true });
  }

  async function ask(question: string): Promise<Omit<Reading, 'rows'>> {
    child.send(question);
    return (await once(child, 'message'))[0];
  }

  function countRows(): number {
    const db = new Libsql(join(cwd, 'store.db'), { timeout: 5000 });
    const tables = db.prepare("select name from sqlite_master where type = 'table'").pluck().all();
    const counts = tables.flatMap((table) => db.prepare(`select count(*) from "${table}"`).pluck().all());
    db.close();
    return (counts as number[]).reduce((sum, count) => sum + count, 0);
  }

  const url = await until(() => /listening on (http\S+)\n/.exec(stdout)?.[1]).catch(async () => {
    await close();
    throw new Error(`The gateway did not start:\n${logTail}`);
  });
  return {
    url,
    model,
    measure: async () => ({ ...(await ask('measure')), rows: countRows() }),
    skipMonth: () => ask('skipMonth'),
    close,
  };
}

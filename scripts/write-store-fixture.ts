// Writes __tests__/fixtures/stores/<format>.sql for each store format that has none: npm run store-fixture
// A gateway writes the rows. Fixtures that exist are never touched, as they stand for users' stores.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Kysely, Migrator } from 'kysely';
import Libsql from 'libsql';
import { chat, Client } from '../bench/soak/client.js';
import { startModel } from '../bench/soak/start-model.js';
import { createGateway } from '../dist/index.js';
import { MIGRATIONS } from '../src/store/migrations.js';
import { sqliteDialect } from '../src/store/sqlite-dialect.js';

type Row = Record<string, string | number | null>;

const QASM = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q;\nt q[0];\ncx q[0], q[1];\n';

async function useGateway(file: string): Promise<void> {
  const model = await startModel();
  const gateway = await createGateway({
    inference_server: { base_url: model.url },
    mcp_servers: { load: { command: process.execPath, args: ['__tests__/fixtures/load-server.mjs'] } },
    registry: {},
    storage: { url: `file:${file}` },
    network: { port: 0 },
    logging: { log_level: 'warn' },
    api_key: 'fixture-key',
  });
  const client = new Client(await gateway.listen());
  const post = (path: string, body: object): Promise<string> =>
    client.expect('', path, body, { authorization: 'Bearer fixture-key' });
  const tools = [{ type: 'function', function: { name: 'local' } }];
  await post('/v1/chat/completions', { ...chat('mixed café', false), tools });
  await post('/chat', { model: 'scripted', session_id: 'kept', message: "round o'clock" });
  await post('/ingest', { qasm: QASM, name: 'kept' });
  await post('/gadgets/kept/1.0.0/changes', { qasm: `${QASM}h q[1];\n`, notes: 'A kept change' });
  await gateway.close();
  model.close();
}

async function createEmpty(file: string, format: string): Promise<void> {
  const db = new Kysely({ dialect: sqliteDialect(file) });
  const provider = { getMigrations: () => Promise.resolve(MIGRATIONS) };
  const { error } = await new Migrator({ db, provider }).migrateTo(format);
  await db.destroy();
  if (error) throw error;
}

const literal = (value: Row[string]): string =>
  typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);

/** The tables of `empty`, with the rows that `used` has in them. Built-in gadgets are added at each start. */
function dump(empty: Libsql.Database, used: Libsql.Database): string {
  const schema = empty
    .prepare('select type, name, sql from sqlite_master where sql is not null')
    .all() as Row[];
  const lines = schema.flatMap(({ type, name, sql }) => {
    const source = String(name).startsWith('kysely_') ? empty : used;
    const filter = name === 'gadgets' ? "where name = 'kept'" : '';
    const rows = type === 'table' ? (source.prepare(`select * from "${name}" ${filter}`).all() as Row[]) : [];
    return [sql, ...rows.map((row) => `INSERT INTO "${name}" VALUES (${Object.values(row).map(literal)})`)];
  });
  return lines.map((line) => `${line};\n`).join('');
}

const folder = mkdtempSync(join(tmpdir(), 'toolspan-fixture-'));
await useGateway(join(folder, 'used'));
for (const format of Object.keys(MIGRATIONS)) {
  const target = `__tests__/fixtures/stores/${format}.sql`;
  if (existsSync(target)) continue;
  await createEmpty(join(folder, format), format);
  writeFileSync(target, dump(new Libsql(join(folder, format)), new Libsql(join(folder, 'used'))));
  console.log(`Wrote ${target}`);
}
rmSync(folder, { recursive: true });

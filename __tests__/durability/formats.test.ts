import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { runToolspan } from '../support/command.js';
import { ROOT } from '../support/files.js';
import { program } from '../support/registry.js';
import { serveStore, storeFolder } from '../support/stored-gateway.js';

const FIXTURES = join(ROOT, '__tests__/fixtures/stores');
const formats = readdirSync(FIXTURES).map((name) => name.replace(/\.sql$/, ''));

/** Every row, by table. */
function contentsOf(file: string) {
  const db = new Libsql(file, { timeout: 5000 });
  const tables = db.prepare("select name from sqlite_master where type = 'table'").pluck().all();
  const contents = Object.fromEntries(
    tables.map((name) => [name, db.prepare(`select * from ${name}`).all()]),
  );
  db.close();
  return contents;
}

/** Makes the fixture a store that was last used just now, since records expire. */
function restore(format: string, file: string, more = '') {
  const db = new Libsql(file);
  db.exec(`pragma journal_mode = wal; ${readFileSync(join(FIXTURES, `${format}.sql`), 'utf8')} ${more}`);
  for (const [table, [row]] of Object.entries(contentsOf(file)))
    if (row?.used_at) db.exec(`update ${table} set used_at = ${Date.now()}`);
  db.exec('pragma wal_checkpoint(truncate)');
  db.close();
}

test('every store format has a fixture, which "npm run store-fixture" writes', () => {
  expect(formats).toEqual(Object.keys(MIGRATIONS));
});

test.each(formats)('a store of format %s opens with its data whole and usable', async (format) => {
  // The server is down, so that its tools can only come from the store.
  const { cwd, file } = storeFolder({
    mcp_servers: { load: { command: process.execPath, args: ['-e', ''] } },
  });
  restore(format, file);
  const before = contentsOf(file);
  const gateway = await serveStore({ cwd });

  const after = contentsOf(file);
  expect(after.kysely_migration.map(({ name }) => name)).toEqual(Object.keys(MIGRATIONS));
  for (const [table, rows] of Object.entries(before))
    expect(after[table]).toEqual(expect.arrayContaining(rows.map((row) => expect.objectContaining(row))));

  expect((await gateway.send('/tools/echo', {})).text).toContain('its server is down');
  const id = `call_ts_${before.hand_offs[0].id}_0`;
  const call = { id, type: 'function', function: { name: 'local', arguments: '{}' } };
  expect(await gateway.resume({ content: null, tool_calls: [call] })).toBe('Hello||mixed café|client result');
  if (format >= '002') {
    const compiled = await gateway.send('/compile', { initial_qasm: program('@gadget("kept") q[0], q[1];') });
    expect(compiled.body.report.metrics).toMatchObject({ t_count: 1, cnot_count: 1 });
    expect((await gateway.send('/gadgets/kept/1.0.0/changes')).body.changes).toMatchObject([
      { notes: 'A kept change' },
    ]);
  }
  if (format >= '003') {
    expect((await gateway.say('kept', 'And now?')).body.response).toBe(
      "round o'clock||round o'clock|heard round o'clock|And now?",
    );
  }
});

test('a store that a newer release wrote is refused by the command, and not a byte of it changes', async () => {
  const { cwd, file } = storeFolder();
  restore(formats.at(-1), file, "insert into kysely_migration values ('999-future', '2999-01-01');");
  const bytes = readFileSync(file);
  const { exited, output } = await runToolspan(['--config', 'config.json'], { cwd });
  expect(await exited).toBe(1);
  expect(output.stderr).toContain(
    `${file} cannot be opened: a newer Toolspan wrote it (format "999-future")`,
  );
  expect(readFileSync(file).equals(bytes)).toBe(true);
  expect(contentsOf(file).kysely_migration).toHaveLength(formats.length + 1);
});

import { copyFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import Libsql from 'libsql';
import { StartupError } from '../../src/base/errors.js';
import { MIGRATIONS } from '../../src/store/migrations.js';
import { openStore } from '../../src/store/open-store.js';
import { onCleanup } from '../support/cleanup.js';
import { tempFolder } from '../support/files.js';
import { silentLog } from '../support/log.js';

const newFile = () => join(tempFolder(), 'store.db');

async function open(file) {
  const store = await openStore(`file:${file}`, silentLog());
  onCleanup(() => store.close());
  return store;
}

/** A second connection, as another program would have. */
function connect(file) {
  const db = new Libsql(file);
  onCleanup(() => db.close());
  return db;
}

const column = (file, query) => connect(file).prepare(query).raw().all().flat();

describe('opening', () => {
  test('after a clean close, a copy of the main file alone has everything', async () => {
    const [file, copy] = [newFile(), newFile()];
    const store = await open(file);
    await store.toolLists.save('s', [{ name: 'kept' }]);
    await store.close();
    copyFileSync(file, copy);
    expect(await (await open(copy)).toolLists.load('s')).toEqual([{ name: 'kept' }]);
  });

  test('a new store gets every migration once, and keeps its data when reopened', async () => {
    const file = newFile();
    const record = JSON.stringify("'); drop table hand_offs; -- 🙂\0");
    const first = await open(file);
    await first.handOffs.save({ id: 'a', caller: 'me', record });
    await first.toolLists.save('s', [{ name: 'old' }]);
    await first.toolLists.save('s', [{ name: 'new' }]);
    await first.close();

    const second = await open(file);

    expect(await second.handOffs.find('me', ['a'])).toEqual(new Map([['a', record]]));
    expect(await second.toolLists.load('s')).toEqual([{ name: 'new' }]);
    expect(await second.toolLists.load('other')).toEqual([]);
    expect(column(file, 'select name from kysely_migration')).toEqual(Object.keys(MIGRATIONS));
  });

  test('a file:// URL names the same store as its path', async () => {
    const file = join(tempFolder(), 'my store.db');
    const [byPath, byUrl] = [await open(file), await open(pathToFileURL(file).href.slice('file:'.length))];
    await byPath.toolLists.save('s', [1]);
    expect(await byUrl.toolLists.load('s')).toEqual([1]);
  });

  test('a newer format is refused and left untouched', async () => {
    const file = newFile();
    connect(file).exec(
      "create table kysely_migration (name, timestamp); insert into kysely_migration values ('999-future', '')",
    );
    const before = readFileSync(file);

    await expect(open(file)).rejects.toThrow(/a newer Toolspan wrote it \(format "999-future"\)/);

    expect(readFileSync(file)).toEqual(before);
  });

  test('a migration that fails leaves nothing half done', async () => {
    const file = newFile();
    connect(file).exec('create table tool_lists (other)');
    await expect(open(file)).rejects.toThrow(/already exists/);
    expect(column(file, 'select name from sqlite_master')).not.toContain('hand_offs');
  });

  test.each([
    ['a folder', 'folder', /it is a folder/],
    ['a path below a file', 'notes.txt/store.db', /EEXIST|ENOTDIR/],
    ['a file of another kind', 'notes.txt', /not a database/],
  ])('%s is refused with the path, the reason and the setting', async (_name, path, reason) => {
    const notes = 'Not a database.\n'.repeat(100);
    const folder = tempFolder({ 'notes.txt': notes, 'folder/x': '' });

    const error = await open(join(folder, path)).catch((thrown) => thrown);

    expect(error).toBeInstanceOf(StartupError);
    for (const part of [join(folder, path), reason, 'storage.url']) expect(error.message).toMatch(part);
    expect(readFileSync(join(folder, 'notes.txt'), 'utf8')).toBe(notes);
  });

  (process.platform === 'win32' ? test.skip : test)('only its owner can read a new store', async () => {
    const folder = join(tempFolder(), 'new');
    await open(join(folder, 'store.db'));
    const modes = ['.', ...readdirSync(folder)].map((name) => [
      name,
      statSync(join(folder, name)).mode & 0o777,
    ]);
    expect(Object.fromEntries(modes)).toEqual({
      '.': 0o700,
      'store.db': 0o600,
      'store.db-shm': 0o600,
      'store.db-wal': 0o600,
    });
  });
});

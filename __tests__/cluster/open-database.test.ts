import { MIGRATIONS } from '../../src/store/migrations.js';
import { closedPort } from '../support/http.js';
import { startStore } from '../support/papers.js';
import { query, startPostgres } from '../support/postgres.js';

let postgres;

beforeAll(async () => {
  postgres = await startPostgres();
});

test('replicas that start together on an empty database migrate it once', async () => {
  const url = await postgres.newDatabase();
  await Promise.all(Array.from({ length: 6 }, () => startStore(url)));
  expect(
    (await query(url, 'select name from kysely_migration order by name')).map(({ name }) => name),
  ).toEqual(Object.keys(MIGRATIONS));
});

test('a newer format is refused and left untouched', async () => {
  const url = await postgres.newDatabase();
  await query(
    url,
    "create table kysely_migration (name text); insert into kysely_migration values ('999-future')",
  );
  await expect(startStore(url)).rejects.toThrow('a newer Toolspan wrote it (format "999-future")');
  expect(await query(url, "select tablename from pg_tables where schemaname = 'public'")).toEqual([
    { tablename: 'kysely_migration' },
  ]);
});

test('a database that is down is named, without its password', async () => {
  const place = `127.0.0.1:${await closedPort()}/tools`;
  const { message } = await startStore(`postgres://me:hunter22@${place}`).catch((error) => error);
  expect(message).toContain(`The store at postgres://${place} cannot be opened`);
  expect(message).not.toContain('hunter22');
});

test('replicas share one count of requests, and each counts for itself while the database is down', async () => {
  const url = await postgres.newDatabase();
  const replicas = [await startStore(url), await startStore(url)];
  const count = async (at) => (await replicas[at % 2].rateWindows.count('me')).requests;
  expect((await Promise.all([0, 1, 2, 3].map(count))).sort()).toEqual([1, 2, 3, 4]);

  await postgres.stop();
  expect(await count(0)).toBe(3);
  await postgres.start();
  expect(await count(0)).toBe(5);
  await query(url, 'update rate_windows set ends_at = ends_at - 60000');
  expect(await count(1)).toBe(1);
});

import { Writable } from 'node:stream';
import { Log } from '../../src/base/log.js';

function logTo({ isTTY = false, level = 'info' }) {
  const lines: string[] = [];
  const writes: Buffer[] = [];
  const stream = new Writable({
    write(line, _encoding, done) {
      lines.push(...line.toString().split(/(?<=\n)/));
      writes.push(line);
      done();
    },
  });
  const redact = (text) => text.replaceAll('hush', '***');
  return { lines, writes, log: Log.create({ level, stream: Object.assign(stream, { isTTY }), redact }) };
}

test('a terminal gets a readable line', async () => {
  const { log, lines } = logTo({ isTTY: true });
  log.with({ request_id: 'r1' }).info('Request', { path: '/tools', status: 200 });
  await Promise.resolve();
  expect(lines).toEqual([
    expect.stringMatching(/^\d\d:\d\d:\d\d info {2}\[r1] Request path="\/tools" status=200\n$/),
  ]);
});

test('text cannot forge a line or steer the terminal', () => {
  const { log, lines } = logTo({ isTTY: true });
  log.warn('a\nb\x1b[2J');
  expect(lines[0].slice(9)).toBe('warn  a b [2J\n');
});

test('anything else gets JSON, with secrets hidden at any depth', () => {
  const { log, lines } = logTo({});
  log.with({ request_id: 'r1' }).error('a hush', { stderr: ['hush'] });
  expect(JSON.parse(lines[0])).toEqual({
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    level: 'error',
    message: 'a ***',
    request_id: 'r1',
    stderr: ['***'],
  });
});

test.each([
  ['debug', 4],
  ['warn', 2],
  ['silent', 0],
])('the level %s lets %i of the four levels through', (level, count) => {
  const { log, lines } = logTo({ level });
  for (const method of ['debug', 'info', 'warn', 'error']) log[method]('x');
  expect(lines).toHaveLength(count);
});

test('lines that are logged together are written together, and a warning at once', async () => {
  const { log, lines, writes } = logTo({});
  for (const message of ['a', 'b']) log.info(message);
  await Promise.resolve();
  log.info('c');
  log.warn('d');
  expect(lines.map((line) => JSON.parse(line).message)).toEqual(['a', 'b', 'c', 'd']);
  expect(writes).toHaveLength(2);
});

import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { papersSchema } from '../../../src/config/papers-schema.js';
import { fileSource } from '../../../src/registry/papers/sources/file-source.js';
import { isPublicAddress } from '../../../src/registry/papers/sources/is-public-address.js';
import { urlSource } from '../../../src/registry/papers/sources/url-source.js';
import { tempFolder } from '../../support/files.js';
import { serveHttp } from '../../support/http.js';
import { refusal } from '../../support/papers.js';

const { signal } = new AbortController();
const ONE_KB = { max_file_mb: 1 / 1024 };

describe('paths', () => {
  let root;
  const open = (path, config = {}) =>
    fileSource(path, papersSchema.parse({ folders: [join(root, 'papers')], ...config }));
  const read = async (path, config = {}) => String(await (await open(path, config)).read(signal));
  beforeEach(() => {
    root = tempFolder({
      'papers/a.pdf': 'inside',
      'papers/big.pdf': 'x'.repeat(1025),
      'papers-old/b.pdf': 'outside',
    });
    symlinkSync(join(root, 'papers-old/b.pdf'), join(root, 'papers/out.pdf'));
    symlinkSync(join(root, 'papers-old'), join(root, 'papers/old'));
    symlinkSync(join(root, 'papers/a.pdf'), join(root, 'papers/in.pdf'));
    symlinkSync(join(root, 'papers'), join(root, 'alias'));
  });

  test('with no folder set, the refusal names the key', async () => {
    await expect(open('a.pdf', { folders: [] })).rejects.toMatchObject(
      refusal('path_not_allowed', 'registry.papers.folders'),
    );
  });

  test('absolute and relative paths, inner links and a linked folder are read', async () => {
    for (const path of [join(root, 'papers/a.pdf'), 'a.pdf', 'in.pdf'])
      expect(await read(path)).toBe('inside');
    expect(await read(join(root, 'alias/a.pdf'), { folders: [join(root, 'alias')] })).toBe('inside');
  });

  test('files outside get the same answer as missing ones', async () => {
    const paths = [
      'missing.pdf',
      'out.pdf',
      'old/b.pdf',
      'old/c.pdf',
      '../papers-old/b.pdf',
      join(root, 'papers-old/b.pdf'),
      'a\0',
    ];
    for (const path of paths) {
      const message = `There is no file ${JSON.stringify(path)} inside the folders set in "registry.papers.folders".`;
      await expect(open(path)).rejects.toMatchObject({ status: 404, message });
    }
  });

  test('a FIFO, a folder and a large file are refused', async () => {
    execFileSync('mkfifo', [join(root, 'papers/pipe.pdf')]);
    for (const path of ['pipe.pdf', '.'])
      await expect(open(path)).rejects.toMatchObject(refusal('not_a_file'));
    await expect(open('big.pdf', ONE_KB)).rejects.toMatchObject(refusal('too_large', 'max_file_mb'));
  });

  test('a file that becomes a link after the check is not read', async () => {
    const source = await open('a.pdf');
    rmSync(join(root, 'papers/a.pdf'));
    symlinkSync(join(root, 'papers-old/b.pdf'), join(root, 'papers/a.pdf'));
    await expect(source.read(signal)).rejects.toMatchObject(refusal('unreadable_file'));
  });
});

test('only ordinary internet addresses are public', () => {
  const special =
    `0.0.0.0 10.1.2.3 100.64.0.1 127.8.8.8 169.254.1.1 172.31.0.1 192.0.0.8 192.0.2.1 192.168.0.1
    198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:127.0.0.1 ::ffff:a00:1 64:ff9b::a00:1
    2001::1 2001:db8::1 2002:a00:1:: fc00::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1 4000::1 text`.split(/\s+/);
  expect(special.filter(isPublicAddress)).toEqual([]);
  expect(['93.184.216.34', '172.32.0.1', '2606:2800:220:1::1'].every(isPublicAddress)).toBe(true);
});

describe('URLs', () => {
  const LOOPBACK = { address: '127.0.0.1', family: 4 };
  const ALLOWED = { allow_private_urls: true };
  let server, requests, connections;
  const read = async (url, config = {}, network = {}) =>
    String(
      await urlSource(url, papersSchema.parse(config), { resolve: async () => [LOOPBACK], ...network }).read(
        signal,
      ),
    );
  /** Calls the test's own server public once, so that it can play the outside host that redirects. */
  const publicOnce = () => {
    let checks = 0;
    return { isPublic: (address) => checks++ === 0 || isPublicAddress(address) };
  };
  beforeEach(async () => {
    [requests, connections] = [[], 0];
    server = await serveHttp((request, response) => {
      const { pathname, searchParams } = new URL(request.url, server.url);
      requests.push(pathname);
      if (pathname === '/go')
        response.writeHead(302, { location: searchParams.get('to') ?? '/go' }).end('moved');
      else if (pathname === '/announced') response.writeHead(200, { 'content-length': 2048 }).write('x');
      else if (pathname === '/endless') response.write('x'.repeat(2048));
      else response.end('paper');
    });
    server.server.on('connection', () => connections++);
  });

  test.each(['127.0.0.1', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]', 'papers.test'])(
    'the host %s is refused before any connection',
    async (host) => {
      await expect(read(`http://${host}:${server.port}/`)).rejects.toMatchObject(
        refusal('url_not_allowed', 'allow_private_urls'),
      );
      expect(connections).toBe(0);
    },
  );

  test('a name is refused if any of its addresses is private', async () => {
    const network = { ...publicOnce(), resolve: async () => [LOOPBACK, LOOPBACK] };
    await expect(read(`http://papers.test:${server.port}/`, {}, network)).rejects.toMatchObject(
      refusal('url_not_allowed'),
    );
  });

  test('the address that was checked is the one connected to', async () => {
    let lookups = 0;
    const resolve = async () => (lookups++ === 0 ? [LOOPBACK] : []);
    expect(await read(`http://papers.test:${server.port}/`, {}, { ...publicOnce(), resolve })).toBe('paper');
    expect(lookups).toBe(1);
  });

  test.each(['127.0.0.1', 'inner.test'])('a redirect to %s is refused', async (host) => {
    const url = `http://papers.test:${server.port}/go?to=http://${host}:${server.port}/inner`;
    await expect(read(url, {}, publicOnce())).rejects.toMatchObject(refusal('url_not_allowed', host));
    expect(requests).toEqual(['/go']);
  });

  test('with private addresses allowed, redirects are followed five times at most', async () => {
    expect(await read(`${server.url}/go?to=/paper.pdf`, ALLOWED)).toBe('paper');
    await expect(read(`${server.url}/go`, ALLOWED)).rejects.toThrow('redirects more than 5 times');
  });

  test('other schemes and passwords are refused, also after a redirect', async () => {
    for (const url of [
      'paper.pdf',
      'data:,x',
      server.url.replace('//', '//me:pw@'),
      `${server.url}/go?to=data:,x`,
    ]) {
      await expect(read(url, ALLOWED)).rejects.toMatchObject(refusal('invalid_url'));
    }
  });

  test.each(['/announced', '/endless'])('the large download %s stops at the limit', async (path) => {
    await expect(read(server.url + path, { ...ALLOWED, ...ONE_KB })).rejects.toMatchObject(
      refusal('too_large'),
    );
  });
});

import { startGateway } from '../../support/gateway.js';

test.each(['/a/b', '/a/b/', '/'])(
  'the page is found at %s, with a root path and strict keys',
  async (path) => {
    const { url } = await startGateway({
      api_key: 'some-key',
      security: { auth: { strict: true } },
      network: { root_path: '/a/b' },
    });
    const headers = { accept: 'text/html', authorization: `Basic ${btoa('me:some-key')}` };
    const page = await fetch(url + path, { headers });
    const script = new URL(/src="(.*?)"/.exec(await page.text())![1], page.url);
    expect(script.pathname).toBe(`${path === '/' ? '' : '/a/b'}/console/main.js`);
    expect((await fetch(script, { method: 'HEAD', headers })).status).toBe(200);
  },
);

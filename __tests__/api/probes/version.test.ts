import { VERSION } from '../../../src/base/package-info.js';
import { startGateway } from '../../support/gateway.js';
import { serveHttp } from '../../support/http.js';

test('without an update URL, /version knows of no later one', async () => {
  expect((await (await startGateway()).send('/version')).body).toEqual({
    version: VERSION,
    latest_version: null,
    update_available: null,
  });
});

test.each([
  ['{"dist-tags": {"latest": "100.0.0"}}', '100.0.0', true],
  ['{"tag_name": "v0.0.1"}', '0.0.1', false],
  [`${VERSION}\n`, VERSION, false],
  ['<html>', null, null],
])(
  'an update URL that says %j is asked once, and only on request',
  async (text, latest_version, update_available) => {
    let asked = 0;
    const { url } = await serveHttp((_req, res) => res.end(text, () => asked++));
    const gateway = await startGateway({ update_url: url });
    expect(asked).toBe(0);
    await gateway.send('/version');
    expect((await gateway.send('/version')).body).toEqual({
      version: VERSION,
      latest_version,
      update_available,
    });
    expect(asked).toBe(1);
  },
);

import { Writable } from 'node:stream';
import { reachOf } from '../../src/api/listen.js';
import { createGateway } from '../../src/index.js';
import { onCleanup } from '../support/cleanup.js';
import { startModel } from '../support/scripted-model.js';

test.each([
  ['127.0.0.1', 'http://127.0.0.1:80', true],
  ['::1', 'http://[::1]:80', true],
  ['::ffff:127.0.0.1', 'http://[::ffff:127.0.0.1]:80', true],
  ['0.0.0.0', 'http://127.0.0.1:80', false],
  ['::', 'http://127.0.0.1:80', false],
  ['192.0.2.1', 'http://192.0.2.1:80', false],
])('%s is reached at %s; loopback: %s', (address, url, isLoopback) => {
  expect(reachOf({ address, port: 80 })).toEqual({ url, isLoopback });
});

test.each([
  ['0.0.0.0', undefined, true],
  ['0.0.0.0', 'a-key', false],
  ['127.0.0.1', undefined, false],
])('on %s with the key %s, a warning of exposure: %s', async (address, api_key, warns) => {
  let log = '';
  const logStream = new Writable({
    write(line, _encoding, done) {
      log += line;
      done();
    },
  });
  const inference_server = { base_url: (await startModel()).url };
  const config = { api_key, inference_server, network: { port: 0 }, storage: { url: ':memory:' } };
  const gateway = await createGateway(config, { logStream });
  onCleanup(() => gateway.close());
  // The socket stays on loopback; only its report of the address differs.
  gateway.server.address = () => ({ address, family: 'IPv4', port: 80 });

  await gateway.listen();

  expect(log.includes('EXPOSED WITHOUT AN API KEY')).toBe(warns);
});

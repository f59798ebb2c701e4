import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import request from 'supertest';
import { selfSigned } from '../support/certificate.js';
import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

const { cert, key } = selfSigned();

function startWith(cert_file: string, key_file?: string) {
  const locked = createPrivateKey(key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'x',
  });
  const folder = tempFolder({ cert, key, locked, both: key + cert, other: selfSigned().key });
  const tls = { cert_file: join(folder, cert_file), key_file: key_file && join(folder, key_file) };
  return startGateway({ network: { tls } });
}

test.each([
  ['cert', 'key'],
  ['both', undefined],
])('with the files %s and %s it serves HTTPS, and says so in its URLs', async (certFile, keyFile) => {
  const { url } = await startWith(certFile, keyFile);
  const { body } = await request(url).get('/.well-known/ai-plugin.json').ca(cert).expect(200);
  expect(url).toMatch(/^https:/);
  expect(body.api.url).toBe(`${url}/openapi.json`);
});

test.each([
  ['missing', 'key', /missing cannot be read: there is no such file/],
  ['key', 'cert', /key holds no PEM certificate/],
  ['cert', undefined, /cert holds no PEM private key/],
  ['cert', 'other', /other does not belong to the first certificate/],
  ['cert', 'locked', /locked has a passphrase/],
])('the files %s and %s stop start-up with the reason', async (certFile, keyFile, reason) => {
  await expect(startWith(certFile, keyFile)).rejects.toThrow(reason);
});

test('a client that never finishes its handshake does not hold up closing', async () => {
  const { url, gateway } = await startWith('both');
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  await once(gateway.server, 'connection');
  await Promise.all([gateway.close(), once(socket, 'close')]);
  expect(gateway.server.listening).toBe(false);
});

import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { selfSigned } from '../support/certificate.js';
import { tempFolder } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

test('a probe over TLS is answered though it closes its side along with its request', async () => {
  const { cert, key } = selfSigned();
  const file = join(tempFolder(), 'both.pem');
  writeFileSync(file, cert + key);
  const { url } = await startGateway({ network: { tls: { cert_file: file } } });
  const socket = connect({ host: '127.0.0.1', port: Number(new URL(url).port), ca: cert });
  await once(socket, 'secureConnect');
  socket.end('GET /health HTTP/1.1\r\nhost: localhost\r\n\r\n');
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200/);
});

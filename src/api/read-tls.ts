import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { messageOf, StartupError } from '../base/errors.js';
import { readTextFile } from '../config/read-text-file.js';
import type { Config } from '../config/schema.js';

/** Reads the certificate and its key, and checks them: OpenSSL would fail some pairs only at each handshake. */
export function readTls(files: NonNullable<Config['network']['tls']>): { cert: string; key: string } {
  const { cert_file: certFile, key_file: keyFile = certFile } = files;
  const cert = orRefuse(() => readTextFile(certFile));
  const key = orRefuse(() => readTextFile(keyFile));
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(key))
    throw refusal(`the key in ${keyFile} has a passphrase. Remove it with "openssl pkey".`);

  const certificate = orRefuse(() => new X509Certificate(cert), `${certFile} holds no PEM certificate.`);
  const privateKey = orRefuse(() => createPrivateKey(key), `${keyFile} holds no PEM private key.`);
  if (!certificate.checkPrivateKey(privateKey))
    throw refusal(`the key in ${keyFile} does not belong to the first certificate in ${certFile}.`);
  orRefuse(() => createSecureContext({ cert, key }));
  return { cert, key };
}

function orRefuse<T>(step: () => T, problem?: string): T {
  try {
    return step();
  } catch (error) {
    throw refusal(problem ?? messageOf(error).replace(/\.?$/, '.'));
  }
}

function refusal(problem: string): StartupError {
  return new StartupError(
    `Cannot serve HTTPS: ${problem} Check "cert_file" and "key_file" under "network.tls" (--ssl-certfile, --ssl-keyfile).`,
  );
}

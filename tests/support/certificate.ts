// A self-signed certificate for this machine.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tempDir } from './processes.ts';

export function certificate(names = 'DNS:localhost,IP:127.0.0.1') {
  const folder = tempDir();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=peertail-test'.split(' ');
  execFileSync('openssl', [...request, '-addext', `subjectAltName=${names}`, '-out', cert, '-keyout', key], {
    stdio: 'ignore',
  });
  return { cert, key, serveArgs: ['--tls-cert', cert, '--tls-key', key], env: { NODE_EXTRA_CA_CERTS: cert } };
}

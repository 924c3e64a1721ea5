import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';

/**
 * Puts TLS before the local server, under a new certificate for `host`. `env` aims a process at it, and makes it
 * trusted. `handshakes` has an entry for each connection.
 */
export async function startTlsFront(ssm, dir, host = 'localhost') {
  const [key, cert] = [join(dir, 'key.pem'), join(dir, 'cert.pem')];
  const subject = ['-subj', `/CN=${host}`, '-addext', `subjectAltName=DNS:${host}`];
  const output = ['-nodes', '-keyout', key, '-out', cert];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-days', '1', ...subject, ...output], {
    stdio: 'ignore',
  });

  const handshakes = [];
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert), noDelay: true }, (socket) => {
    handshakes.push({ servername: socket.servername, isResumed: socket.isSessionReused() });
    const plain = connect({ host: '127.0.0.1', port: new URL(ssm.endpoint).port, noDelay: true });
    socket.pipe(plain).pipe(socket);
    // A function exits without closing its connection.
    socket.on('error', () => plain.destroy());
    plain.on('error', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  // By name, as AWS is: Node does more for a name than for an address.
  const endpoint = `https://localhost:${server.address().port}`;
  return {
    env: { ...ssm.env, AWS_ENDPOINT_URL: endpoint, AWS_ENDPOINT_URL_SSM: endpoint, NODE_EXTRA_CA_CERTS: cert },
    handshakes,
    close: () => server.close(),
  };
}

/** Node reads its root certificates on another thread, from the moment that `tls` is first loaded. */
export function startLoadingCertificates(): void {
  process.getBuiltinModule('node:tls');
}

/** Does the set-up that Node and OpenSSL leave to the first signed request. Nothing is looked up, dialled or sent. */
export function warmUpNetwork(): void {
  const { createHash, createHmac } = process.getBuiltinModule('node:crypto');
  createHmac('sha256', new Date().toISOString()).update(createHash('sha256').digest('hex')).digest();
  process.getBuiltinModule('node:dns');

  const { ClientRequest } = process.getBuiltinModule('node:http');
  const { Agent } = process.getBuiltinModule('node:https');
  const { Socket } = process.getBuiltinModule('node:net');
  // Given a socket that is never connected, a request goes through all its steps up to the handshake, and waits.
  const agent = new Agent({ keepAlive: true, socket: new Socket() });
  // Not through `https.request`, which tracers patch.
  const request = new ClientRequest({
    protocol: 'https:',
    host: likelyHost(),
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    agent,
    signal: new AbortController().signal,
  });
  request.on('error', () => {}).end('{}');
}

/** Node takes other steps for a name than for an address. */
function likelyHost(): string {
  const { AWS_ENDPOINT_URL_SSM, AWS_ENDPOINT_URL } = process.env;
  return new URL(AWS_ENDPOINT_URL_SSM || AWS_ENDPOINT_URL || 'https://amazonaws.com').hostname;
}

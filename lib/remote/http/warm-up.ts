/** Node reads its root certificates on another thread, from the moment that `tls` is first loaded. */
export function startLoadingCertificates(): void {
  process.getBuiltinModule('node:tls');
}

// V8 compiles a regular expression twice, first to interpret it, unless the first text that it meets is this long.
const LONG_TEXT = 1000;

/** Before it connects, Node tests whether a host is an IPv6 address, with an expression that is very slow to compile. */
function rehearseLookUp(): void {
  process.getBuiltinModule('node:net').isIPv6('x'.repeat(LONG_TEXT));
  process.getBuiltinModule('node:dns');
}

/** Does the set-up that Node and OpenSSL leave to the first connection. */
export function rehearseSocket(): void {
  rehearseLookUp();
  const { TLSSocket } = process.getBuiltinModule('node:tls');
  // With no socket to wrap, it makes one of its own and leaves it unconnected.
  new TLSSocket(undefined as never).on('error', () => {});
}

/** Given a socket that is never connected, a request goes through all its steps up to the handshake, and waits. */
export function rehearseNodeRequest(): void {
  rehearseLookUp();
  const { ClientRequest } = process.getBuiltinModule('node:http');
  const { Agent } = process.getBuiltinModule('node:https');
  const { Socket } = process.getBuiltinModule('node:net');
  // Not through `https.request`, which tracers patch.
  const request = new ClientRequest({
    protocol: 'https:',
    host: 'localhost',
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    agent: new Agent({ keepAlive: true, socket: new Socket() }),
    signal: new AbortController().signal,
  });
  request.on('error', () => {}).end('{}');
}

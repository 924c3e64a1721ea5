import type { Socket } from 'node:net';
import type { HttpClient, HttpReply, HttpRequest } from './client.js';
import { Incoming } from './incoming.js';
import { readReply } from './read-reply.js';
import { rehearseSocket } from './warm-up.js';

interface Line {
  readonly socket: Socket;
  readonly incoming: Incoming;
}

interface IdleLine extends Line {
  readonly since: number;
}

// Many servers hang up after five seconds. The clock is asked, because no timer runs while Lambda freezes the process.
const LONGEST_IDLE = 4000;
const NOT_FOR_A_HEADER = /[^\t -~\x80-\xff]/;

const idleLines = new Map<string, IdleLine[]>();
/** What lets a later connection to an origin skip most of the TLS handshake. */
const sessions = new Map<string, Buffer>();

/** HTTP/1.1 straight on a socket. Node still does all of TLS, with its usual checks of the certificate. */
export const socketClient: HttpClient = {
  async exchange(request, signal) {
    const bytes = serialize(request);
    signal.throwIfAborted();
    const line = takeIdle(request.url) ?? listenTo(connect(request.url));
    const abort = () => line.socket.destroy(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      return await exchangeOn(line, bytes, request.url);
    } catch (error) {
      line.socket.destroy();
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  },

  closeIdle({ origin }) {
    for (const { socket } of idleLines.get(origin)?.splice(0) ?? []) socket.destroy();
  },

  rehearse: rehearseSocket,
};

async function exchangeOn(line: Line, request: Buffer, { origin }: URL): Promise<HttpReply> {
  const { socket, incoming } = line;
  socket.ref().write(request);
  const { keepsAlive, ...reply } = await readReply(incoming);
  if (keepsAlive && incoming.isQuiet) {
    socket.unref();
    idleLines.set(origin, [...(idleLines.get(origin) ?? []), { ...line, since: Date.now() }]);
  } else {
    socket.destroy();
  }
  return reply;
}

function serialize({ method, url, headers, body = '' }: HttpRequest): Buffer {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  if (lines.some((line) => NOT_FOR_A_HEADER.test(line))) throw { code: 'ERR_INVALID_CHAR' };
  const head = `${[`${method} ${url.pathname}${url.search} HTTP/1.1`, ...lines].join('\r\n')}\r\n\r\n`;
  return Buffer.concat([Buffer.from(head, 'latin1'), Buffer.from(body)]);
}

function takeIdle({ origin }: URL): Line | undefined {
  const lines = idleLines.get(origin) ?? [];
  for (let line = lines.pop(); line; line = lines.pop()) {
    if (line.incoming.isQuiet && Math.abs(Date.now() - line.since) < LONGEST_IDLE) return line;
    line.socket.destroy();
  }
  return undefined;
}

function connect({ protocol, hostname, port, origin }: URL): Socket {
  const net = process.getBuiltinModule('node:net');
  const host = hostname.startsWith('[') ? hostname.slice(1, -1) : hostname;
  if (protocol === 'http:') return net.connect({ host, port: Number(port || 80) }).setNoDelay();
  const options = { host, port: Number(port || 443), session: sessions.get(origin) };
  const tls = process.getBuiltinModule('node:tls');
  const socket = tls.connect(net.isIP(host) ? options : { ...options, servername: host });
  socket.on('session', (session) => sessions.set(origin, session)).on('error', () => sessions.delete(origin));
  return socket.setNoDelay();
}

function listenTo(socket: Socket): Line {
  const incoming = new Incoming();
  const end = () => incoming.end();
  socket.on('data', (chunk) => incoming.add(chunk)).on('error', (error) => incoming.end(error));
  socket.on('end', end).on('close', end);
  return { socket, incoming };
}

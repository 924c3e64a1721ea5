// The replies of HTTP/1.1, by RFC 9112. Where it is unclear how long one is, it is refused and never guessed at.
import { MALFORMED } from '../aws/fault.js';
import type { HttpReply } from './client.js';
import type { Incoming } from './incoming.js';

interface Head {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | undefined>>;
  /** The server will take another request on this connection. */
  readonly keepsAlive: boolean;
}

const WITHOUT_BODY = [204, 304];

export async function readReply(incoming: Incoming): Promise<HttpReply & Head> {
  const head = parseHead(await incoming.textUntil('\r\n\r\n'));
  const isInterim = head.status < 200;
  return isInterim ? readReply(incoming) : { ...head, body: (await readBody(head, incoming)).toString() };
}

function parseHead(text: string): Head {
  const [first = '', ...lines] = text.split('\r\n');
  const [, version, status] = /^HTTP\/(1\.[01]) ([1-5]\d\d)(?: |$)/.exec(first) ?? [];
  if (!status) throw MALFORMED;
  const headers: Record<string, string> = Object.create(null);
  for (const line of lines) {
    const [, written, value = ''] = /^([^\s:]+):(.*)$/.exec(line) ?? [];
    if (!written) throw MALFORMED;
    const name = written.toLowerCase();
    headers[name] = name in headers ? `${headers[name]}, ${value.trim()}` : value.trim();
  }
  const keepsAlive = version === '1.1' && !headers.connection?.toLowerCase().includes('close');
  return { status: Number(status), headers, keepsAlive };
}

async function readBody({ status, headers }: Head, incoming: Incoming): Promise<Buffer> {
  const { 'content-length': length, 'transfer-encoding': encoding } = headers;
  if (WITHOUT_BODY.includes(status)) return Buffer.alloc(0);
  if (encoding !== undefined) {
    if (encoding.toLowerCase() !== 'chunked' || length !== undefined) throw MALFORMED;
    return readChunks(incoming);
  }
  if (length === undefined) return incoming.rest();
  if (!/^\d+$/.test(length)) throw MALFORMED;
  return incoming.bytes(Number(length));
}

async function readChunks(incoming: Incoming): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for (let size = await readChunkSize(incoming); size > 0; size = await readChunkSize(incoming)) {
    chunks.push(await incoming.bytes(size));
    if ((await incoming.textUntil('\r\n')) !== '') throw MALFORMED;
  }
  // Trailing headers, which nothing here needs, end with an empty line.
  while ((await incoming.textUntil('\r\n')) !== '');
  return Buffer.concat(chunks);
}

async function readChunkSize(incoming: Incoming): Promise<number> {
  const [, digits] = /^([\da-f]+)(?:;|$)/i.exec(await incoming.textUntil('\r\n')) ?? [];
  if (!digits) throw MALFORMED;
  return Number.parseInt(digits, 16);
}

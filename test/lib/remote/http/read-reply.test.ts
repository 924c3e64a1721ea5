import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Incoming } from '../../../../lib/remote/http/incoming.js';
import { readReply } from '../../../../lib/remote/http/read-reply.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;

/** The reply, or the fault, when the bytes come `size` at a time and the connection then closes. */
async function outcomeOf(sent, { size = Infinity, error } = {}) {
  const [bytes, incoming] = [Buffer.from(sent), new Incoming()];
  const outcome = readReply(incoming).catch((fault) => fault);
  for (let start = 0; start < bytes.length; start += size) {
    incoming.add(bytes.subarray(start, start + size));
    await nextTurn();
  }
  incoming.end(error);
  return outcome;
}

const WITH_KNOWN_END = [
  ['a length', `${OK}Content-Length: 6\r\n\r\né\r\n\r\n`, { status: 200, body: 'é\r\n\r\n', keepsAlive: true }],
  ['no reason phrase', 'HTTP/1.1 400\r\ncontent-length:0\r\n\r\n', { status: 400, body: '' }],
  ['chunks', `${CHUNKED}2\r\né\r\nA;name=value\r\n0\r\n\r\n12345\r\n0\r\n\r\n`, { body: 'é0\r\n\r\n12345' }],
  ['trailing headers', `${CHUNKED}1\r\na\r\n0\r\nX-Sum: 1\r\n\r\n`, { body: 'a' }],
  [
    'an interim reply first',
    `HTTP/1.1 100 Continue\r\n\r\n${OK}Content-Length: 1\r\n\r\na`,
    { status: 200, body: 'a' },
  ],
  [
    'the length of a body not sent',
    'HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n',
    { status: 304, body: '' },
  ],
  ['no content', 'HTTP/1.1 204 No Content\r\n\r\n', { status: 204, body: '' }],
  ['a request to close', `${OK}Connection: Close\r\nContent-Length: 0\r\n\r\n`, { keepsAlive: false }],
  ['the older version', 'HTTP/1.0 200 OK\r\nContent-Length: 0\r\n\r\n', { keepsAlive: false }],
  [
    'headers in any case, and repeated',
    `${OK}ETag:  "a" \r\nA: 1\r\na: 2\r\nConstructor: 3\r\nContent-Length: 0\r\n\r\n`,
    { headers: { etag: '"a"', a: '1, 2', constructor: '3' } },
  ],
];

test.each([...WITH_KNOWN_END, ['a body that ends with the connection', `${OK}\r\né`, { body: 'é' }]])(
  'a reply with %s is read, however its bytes are split',
  async (_, sent, reply) => {
    for (const size of [1, 2, 7, Infinity]) expect(await outcomeOf(sent, { size })).toMatchObject(reply);
  },
);

test.each(WITH_KNOWN_END)('a reply with %s is a fault, wherever it is cut short', async (_, sent) => {
  const bytes = Buffer.from(sent);
  for (let length = 0; length < bytes.length; length++) {
    expect(await outcomeOf(bytes.subarray(0, length)), `${length} bytes`).toEqual({ code: 'ECONNRESET' });
  }
});

test('a character may be split between two chunks', async () => {
  const sent = Buffer.from(`${CHUNKED}1\r\n\xc3\r\n1\r\n\xa9\r\n0\r\n\r\n`, 'latin1');
  expect((await outcomeOf(sent)).body).toBe('é');
});

test('a body without a length is not taken for whole if the connection fails', async () => {
  const error = { code: 'EPIPE' };
  expect(await outcomeOf(`${OK}\r\nhalf`, { error })).toBe(error);
});

test.each([
  ['another protocol', 'SSH-2.0\r\n\r\n'],
  ['a status of four digits', 'HTTP/1.1 2000\r\n\r\n'],
  ['a line that is no header', `${OK}SECRET\r\n\r\n`],
  ['a folded header', `${OK}A: 1\r\n b: 2\r\n\r\n`],
  ['two lengths', `${OK}Content-Length: 1\r\nContent-Length: 2\r\n\r\nab`],
  ['a length with a sign', `${OK}Content-Length: +1\r\n\r\na`],
  ['a length and chunks', `${OK}Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n`],
  ['another encoding', `${OK}Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n`],
  ['a chunk without a size', `${CHUNKED}SECRET\r\n`],
  ['a chunk longer than its size', `${CHUNKED}1\r\nab\r\n0\r\n\r\n`],
  ['headers without end', `${OK}A: ${'a'.repeat(70_000)}`],
])('a reply with %s is refused, and not quoted', async (_, sent) => {
  expect(await outcomeOf(sent)).toEqual({ code: 'MalformedResponse' });
});

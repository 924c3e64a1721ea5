import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { closeIdleConnections, sendHttp } from '../../../../lib/remote/aws/http.js';

const echo = async (request, response) => response.end(await text(request));

async function startServer(answer = echo) {
  const sockets = [];
  const server = createServer(answer).on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = new URL(`http://127.0.0.1:${server.address().port}/a%20b`);
  const post = (body, { headers, signal = new AbortController().signal } = {}) => {
    const required = { host: url.host, 'content-length': String(Buffer.byteLength(body)) };
    return sendHttp({ method: 'POST', url, headers: { ...required, ...headers }, body }, signal);
  };
  const bodyOf = async (body) => (await post(body)).body;
  return { url, sockets, post, bodyOf };
}

test('sends the request as it is given, and gives the reply as it comes', async () => {
  const { post } = await startServer(async (request, response) => {
    const { method, url, headers } = request;
    response.writeHead(418, { ETag: '"e"' }).end([method, url, headers['x-a'], await text(request)].join());
  });
  expect(await post('é😀', { headers: { 'x-a': 'a: b' } })).toMatchObject({
    status: 418,
    headers: { etag: '"e"' },
    body: 'POST,/a%20b,a: b,é😀',
  });
});

test('reads a body of several megabytes', async () => {
  const body = 'é😀a'.repeat(600_000);
  expect((await (await startServer()).bodyOf(body)) === body).toBe(true);
});

test('gives each of many requests its own reply, and keeps their connections for the next', async () => {
  const { bodyOf, sockets } = await startServer();
  for (const round of ['abcde', 'fghij', 'k']) expect(await Promise.all([...round].map(bodyOf))).toEqual([...round]);
  expect(sockets).toHaveLength(5);
});

test('opens a new connection once the idle ones are closed', async () => {
  const { bodyOf, sockets, url } = await startServer();
  await bodyOf('a');
  closeIdleConnections(url);
  expect([await bodyOf('b'), sockets.length]).toEqual(['b', 2]);
});

test('opens a new connection after the server has closed the idle one', async () => {
  const { bodyOf, sockets } = await startServer();
  await bodyOf('a');
  await once(sockets[0].end(), 'close');
  expect([await bodyOf('b'), sockets.length]).toEqual(['b', 2]);
});

test('closes the connection of an aborted request, whose late reply then reaches no other', async () => {
  const controller = new AbortController();
  const { post, bodyOf, sockets } = await startServer((request, response) => {
    if (!controller.signal.aborted) controller.abort();
    return echo(request, response).catch(() => {});
  });
  await expect(post('a', controller)).rejects.toMatchObject({ name: 'AbortError' });
  expect(await bodyOf('b')).toBe('b');
  await vi.waitFor(() => expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, false]));
});

test('sends nothing once the signal is aborted', async () => {
  const answer = vi.fn(echo);
  const { post, bodyOf } = await startServer(answer);
  await expect(post('a', { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  await bodyOf('b');
  expect(answer).toHaveBeenCalledOnce();
});

test.each(['a\r\nx-more: b', 'a\nb', 'a\0', '😀'])('refuses the header value %j', async (value) => {
  const { post } = await startServer();
  await expect(post('a', { headers: { 'x-a': value } })).rejects.toMatchObject({ code: 'ERR_INVALID_CHAR' });
});

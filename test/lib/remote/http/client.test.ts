import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { nodeClient } from '../../../../lib/remote/http/node-client.js';
import { socketClient } from '../../../../lib/remote/http/socket-client.js';
import { manualClock } from '../../../support/fixtures.js';

const echo = async (request, response) => response.end(await text(request));

async function serverFor(client, answer = echo) {
  const sockets = [];
  const server = createServer(answer).on('connection', (socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const url = new URL(`http://127.0.0.1:${server.address().port}/a%20b`);
  const post = (body, { headers, signal = new AbortController().signal } = {}) => {
    const required = { host: url.host, 'content-length': String(Buffer.byteLength(body)) };
    return client.exchange({ method: 'POST', url, headers: { ...required, ...headers }, body }, signal);
  };
  const bodyOf = async (body) => (await post(body)).body;
  return { url, sockets, post, bodyOf };
}

describe.each([
  ["Node's client", nodeClient],
  ['the socket client', socketClient],
])('%s', (_, client) => {
  test('sends the request as it is given, and gives the reply as it comes', async () => {
    const { post } = await serverFor(client, async (request, response) => {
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
    expect((await (await serverFor(client)).bodyOf(body)) === body).toBe(true);
  });

  test('gives each of many requests its own reply, and keeps their connections for the next', async () => {
    const { bodyOf, sockets } = await serverFor(client);
    for (const round of ['abcde', 'fghij', 'k']) expect(await Promise.all([...round].map(bodyOf))).toEqual([...round]);
    expect(sockets).toHaveLength(5);
  });

  test('opens a new connection after closeIdle', async () => {
    const { bodyOf, sockets, url } = await serverFor(client);
    await bodyOf('a');
    client.closeIdle(url);
    expect([await bodyOf('b'), sockets.length]).toEqual(['b', 2]);
  });

  test('opens a new connection after the server has closed the idle one', async () => {
    const { bodyOf, sockets } = await serverFor(client);
    await bodyOf('a');
    await once(sockets[0].end(), 'close');
    expect([await bodyOf('b'), sockets.length]).toEqual(['b', 2]);
  });

  test('closes the connection of an aborted request, whose late reply then reaches no other', async () => {
    const controller = new AbortController();
    const { post, bodyOf, sockets } = await serverFor(client, (request, response) => {
      if (!controller.signal.aborted) controller.abort();
      return echo(request, response).catch(() => {});
    });
    await expect(post('a', controller)).rejects.toMatchObject({ name: 'AbortError' });
    expect(await bodyOf('b')).toBe('b');
    await vi.waitFor(() => expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, false]));
  });

  test('sends nothing once the signal is aborted', async () => {
    const answer = vi.fn(echo);
    const { post, bodyOf } = await serverFor(client, answer);
    await expect(post('a', { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
    await bodyOf('b');
    expect(answer).toHaveBeenCalledOnce();
  });

  test.each(['a\r\nx-more: b', 'a\nb', 'a\0', '😀'])('refuses the header value %j', async (value) => {
    const { post } = await serverFor(client);
    await expect(post('a', { headers: { 'x-a': value } })).rejects.toMatchObject({ code: 'ERR_INVALID_CHAR' });
  });
});

describe('the socket client', () => {
  test('does not trust a connection that was idle while the process was frozen', async () => {
    const { bodyOf, sockets } = await serverFor(socketClient);
    const advance = manualClock();
    await bodyOf('a');
    advance(60_000);
    expect([await bodyOf('b'), sockets.length]).toEqual(['b', 2]);
  });

  test('does not take a reply that nobody asked for as the answer to the next request', async () => {
    const reply = (body) => `HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n${body}`;
    const { bodyOf } = await serverFor(socketClient, async (request) => {
      request.socket.write(reply(await text(request)) + reply('x'));
    });
    expect([await bodyOf('a'), await bodyOf('b')]).toEqual(['a', 'b']);
  });
});

// What takes real time to show: deadlines, stalls and quotas.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadersFor, numbered, TRANSPORTS } from '../lib/remote/both-transports.js';
import { expectToOutlast, PAST_TTL, twoConfigs } from '../lib/runtime/two-configs.js';
import { configError, localSsm } from '../support/fixtures.js';

describe.each(TRANSPORTS)('the %s transport', (name) => {
  const { transport, loadPath } = loadersFor(name);

  test.each(['hang', 'stall'])('the deadline ends a %s and closes its socket', async (kind) => {
    const ssm = await localSsm();
    ssm.inject({ kind });
    expect((await configError(loadPath({ timeout: 400 }))).message).toContain('timed out after 400 ms');
    await vi.waitFor(() => expect(ssm.pending).toBe(0), 10_000);
  });

  test('one deadline covers all pages', async () => {
    const ssm = await localSsm({ parameters: numbered(200) });
    ssm.setLatency(100);
    expect((await configError(loadPath({ timeout: 500 }))).message).toContain('timed out');
  });

  test('a timeout on a later page says that pages are read one after another', async () => {
    const ssm = await localSsm({ parameters: numbered(30) });
    ssm.inject({ kind: 'hang', page: 3 });
    expect((await configError(loadPath({ timeout: '3s' }))).message).toMatch(/reached page 3.*push --packed/);
  });

  test('throttling is retried until the deadline, and is named as the cause', async () => {
    const ssm = await localSsm();
    ssm.setQuota(0);
    expect((await configError(loadPath({ timeout: 1500 }))).message).toContain(
      'the last error was ThrottlingException',
    );
    expect(ssm.requests.length).toBeGreaterThan(1);
  });

  test('a request quota is outlasted', async () => {
    const ssm = await localSsm({ parameters: numbered(30) });
    ssm.setQuota(2);
    expect((await loadPath({ timeout: '20s' })).get('list[29]')).toBe('v29');
  });

  test.each(['hang', 'stall'])('one request that meets a %s is sent again, and its socket closed', async (kind) => {
    const ssm = await localSsm({ parameters: numbered(15) });
    ssm.inject({ kind, page: 2, times: 1 });
    expect((await loadPath({ timeout: '6s' })).get('list[9]')).toBe('v9');
    await vi.waitFor(() => expect(ssm.pending).toBe(0), 10_000);
  });

  test('a request is not given up just because it is slow', async () => {
    const ssm = await localSsm({ parameters: { '/p/a': '1' } });
    ssm.inject({ kind: 'hang', after: 1 });
    ssm.setLatency(2500);
    expect((await loadPath()).get('a')).toBe('1');
    expect(ssm.requests.length).toBeGreaterThan(1);
  });

  test('when every kept connection is dead, a refresh opens a new one', async () => {
    const { ssm, a, warnings, advance } = await twoConfigs({
      ssm: { paths: ['/p', '/q', '/r', '/s'], transport },
      timeout: '6s',
    });
    const silenceOpenConnections = await proxyBefore(ssm);
    await a.get();
    silenceOpenConnections();
    ssm.put('/p/a/n', '2');
    advance(PAST_TTL);
    expect([(await a.get()).n, warnings]).toEqual([2, []]);
  });
});

test.each(['hang', 'stall'])('a %s keeps the last good config, warns once, and backs off', async (kind) => {
  await expectToOutlast(kind, { timeout: 1500 });
});

/** Puts a proxy before the server. Its connections can be made to swallow all that is sent, as a NAT gateway's do. */
async function proxyBefore(ssm) {
  const open = [];
  const proxy = createServer((socket) => {
    const upstream = connect(new URL(ssm.endpoint).port, '127.0.0.1');
    for (const end of [socket, upstream]) end.on('error', () => {});
    socket.pipe(upstream).pipe(socket);
    open.push(socket);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.close();
    for (const socket of open) socket.destroy();
  });
  vi.stubEnv('AWS_ENDPOINT_URL_SSM', `http://127.0.0.1:${proxy.address().port}`);
  return () => {
    for (const socket of open) socket.unpipe();
  };
}

import middy from '@middy/core';
import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { overrideConfig } from '../../infra/testing.js';
import { configure, defineConfig, secret } from '../../lib/index.js';
import { configMiddleware } from '../../lib/middy.js';
import { configError, folder, localSsm, manualClock } from '../support/fixtures.js';

const PAST_TTL = 67_000;

async function setUp(options = {}) {
  const ssm = await localSsm({ parameters: { '/p/a/n': '1', '/p/b/n': '1' } });
  const warnings = [];
  const dir = folder({ 'application.yml': 'a:\n  id: ${random.uuid}\n  pool: {size: 1}' });
  configure({ dir, ssm: { paths: ['/p'] }, logger: { warn: (warning) => warnings.push(warning) }, ...options });
  const a = defineConfig('a', z.object({ n: z.int(), id: z.string(), pool: z.object({ size: z.int() }) }));
  const b = defineConfig('b', z.object({ n: z.int() }));
  return { ssm, warnings, a, b, advance: manualClock() };
}

describe('refresh', () => {
  test('one load serves all callers and all configs, and nothing is sent unasked', async () => {
    const { ssm, a, b, advance } = await setUp();
    const stampede = () => Promise.all(Array.from({ length: 100 }, (_, index) => (index % 2 ? a : b).get()));
    expect(ssm.requests).toHaveLength(0);
    await stampede();
    advance(50_000);
    await stampede();
    expect(ssm.requests).toHaveLength(1);
    advance(17_000);
    await stampede();
    expect(ssm.requests).toHaveLength(2);
  });

  test.each([
    [0, 54_000],
    [1, 66_000],
  ])('with a random draw of %d the TTL is %d ms', async (draw, ttl) => {
    const { ssm, a } = await setUp();
    vi.spyOn(Math, 'random').mockReturnValue(draw);
    const start = Date.now();
    for (const [elapsed, requests] of [
      [0, 1],
      [ttl - 1, 1],
      [ttl + 1, 2],
    ]) {
      Date.now.mockReturnValue(start + elapsed);
      await a.get();
      expect(ssm.requests).toHaveLength(requests);
    }
  });

  test.each([
    [{ ttl: false }, 1],
    [{ env: { STAGEBIND_TTL: 'off' } }, 1],
    [{ env: { STAGEBIND_TTL: '2d' } }, 1],
    [{ ttl: 0 }, 2],
  ])('%j sends %d requests over a day', async (options, requests) => {
    const { ssm, a, advance } = await setUp(options);
    await a.get();
    advance(86_400_000);
    await a.get();
    expect(ssm.requests).toHaveLength(requests);
  });

  test('objects keep their identity until a value in them changes, and random values stay', async () => {
    const { ssm, a, advance } = await setUp();
    const first = await a.get();
    advance(PAST_TTL);
    expect(await a.get()).toBe(first);
    ssm.put('/p/a/n', '2');
    advance(PAST_TTL);
    const second = await a.get();
    expect(second).toEqual({ ...first, n: 2 });
    expect(second.pool).toBe(first.pool);
  });

  test('a transform runs once for each change, even while another config spoils the refresh', async () => {
    const { ssm, b, advance } = await setUp();
    const build = vi.fn(({ n }) => new URL(`http://host:${n}`));
    const client = defineConfig('a', z.object({ n: z.int() }).transform(build));
    await Promise.all([client.get(), b.get()]);
    for (const [name, value] of [
      ['a', '1'],
      ['b', 'bad'],
      ['a', '2'],
      ['a', '2'],
      ['b', '2'],
    ]) {
      ssm.put(`/p/${name}/n`, value);
      advance(2 * PAST_TTL);
      await client.get();
    }
    expect((await client.get()).port).toBe('2');
    expect(build).toHaveBeenCalledTimes(2);
  });

  test('the configs in use move together, or not at all', async () => {
    const { ssm, a, b, warnings, advance } = await setUp();
    const both = async () => [(await a.get()).n, (await b.get()).n];
    await both();
    ssm.put('/p/a/n', '2');
    ssm.put('/p/b/n', 'bad');
    advance(PAST_TTL);
    expect(await both()).toEqual([1, 1]);
    expect(warnings).toMatchObject([
      { event: 'stagebind.refresh-failed', issues: [{ name: 'b.n', origin: 'SSM /p/b/n' }] },
    ]);
    ssm.put('/p/b/n', '2');
    advance(6000);
    expect(await both()).toEqual([2, 2]);
  });
});

describe('faults', () => {
  test.each(['throttle', 'denied', 'error', 'hang', 'stall', 'reset', 'malformed'])(
    '%s keeps the last good config, warns once, and backs off',
    async (kind) => {
      const { ssm, a, warnings, advance } = await setUp({ timeout: 1000 });
      const first = await a.get();
      ssm.inject({ kind });
      advance(PAST_TTL);
      expect(await a.get()).toBe(first);
      const sent = ssm.requests.length;
      expect(await a.get()).toBe(first);
      expect([ssm.requests.length, warnings.length]).toEqual([sent, 1]);
      ssm.heal();
      ssm.put('/p/a/n', '2');
      advance(6000);
      expect((await a.get()).n).toBe(2);
    },
  );

  test.each([
    ['60s', [5000, 10_000, 20_000, 40_000, 80_000, 80_000]],
    ['1s', [1000, 2000, 4000, 8000, 16_000, 16_000]],
  ])('with a TTL of %s the pauses are %j', async (ttl, pauses) => {
    const { ssm, a, warnings, advance } = await setUp({ ttl });
    vi.spyOn(Math, 'random').mockReturnValue(0.5);
    await a.get();
    ssm.inject({ kind: 'denied' });
    for (const _ of pauses) {
      advance(100_000);
      await a.get();
    }
    expect(warnings.map(({ retryInMs }) => retryInMs)).toEqual(pauses);
  });

  test('past maxStale calls fail, until SSM is back', async () => {
    const { ssm, a, advance } = await setUp({ maxStale: '30s' });
    await a.get();
    ssm.inject({ kind: 'denied' });
    advance(88_000);
    expect((await a.get()).n).toBe(1);
    advance(2500);
    expect((await configError(a.get())).issues[0].code).toBe('denied');
    ssm.heal();
    expect((await a.get()).n).toBe(1);
  });

  test('a cold failure is never cached, whether of SSM or of a value', async () => {
    const { ssm, a, b } = await setUp();
    ssm.inject({ kind: 'denied', times: 1 });
    ssm.delete('/p/b/n');
    await configError(a.get());
    await a.get();
    expect((await configError(b.get())).message).toContain('set /p/b/n in SSM, or B_N');
    ssm.put('/p/b/n', '3');
    expect(await b.get()).toEqual({ n: 3 });
  });

  test('the default logger writes one line of JSON', async () => {
    const { ssm, a, advance } = await setUp({ logger: undefined });
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await a.get();
    ssm.inject({ kind: 'denied' });
    advance(PAST_TTL);
    await a.get();
    expect(warn.mock.calls.map(([line]) => JSON.parse(line))).toMatchObject([
      { level: 'WARN', issues: [{ code: 'denied' }] },
    ]);
  });
});

test('onChange fires only for a config that changed, and a listener that throws harms nothing', async () => {
  const { ssm, a, b, warnings, advance } = await setUp();
  const [onA, onB, removed] = [vi.fn(), vi.fn(), vi.fn()];
  a.onChange(() => JSON.parse('{'));
  a.onChange(async () => Promise.reject(new Error(`later ${(await a.get()).n}`)));
  a.onChange(onA);
  a.onChange(removed)();
  b.onChange(onB);
  const [old] = await Promise.all([a.get(), b.get()]);
  ssm.put('/p/a/n', '2');
  ssm.put('/p/b/n', '01');
  advance(PAST_TTL);
  const next = await a.get();
  expect([onA.mock.calls, onB.mock.calls, removed.mock.calls]).toEqual([[[next, old]], [], []]);
  await vi.waitFor(() =>
    expect(warnings.map(({ event }) => event)).toEqual(Array(2).fill('stagebind.listener-failed')),
  );
});

test('the middleware puts configs on the context of a middy handler', async () => {
  const { ssm, a, b, advance } = await setUp();
  const handler = middy()
    .use(configMiddleware({ a, b }))
    .handler((_, { config }) => [config.a.n, config.b.n]);
  expect(await handler({}, {})).toEqual([1, 1]);
  ssm.put('/p/b/n', '2');
  advance(PAST_TTL);
  expect(await handler({}, {})).toEqual([1, 2]);
});

test('overrideConfig() shuts out SSM and variables, validates, and can be undone', async () => {
  const { ssm, b } = await setUp();
  const login = defineConfig('login', z.object({ user: z.string().default('none'), password: secret() }));
  vi.stubEnv('LOGIN_USER', 'shell');
  const restore = overrideConfig({ 'login.password': 'test', b: { n: 'x' } });
  const { user, password } = await login.get();
  expect([user, password.reveal(), ssm.requests.length]).toEqual(['none', 'test', 0]);
  await configError(b.get());
  restore();
  expect(await b.get()).toEqual({ n: 1 });
});

import { describe, expect, test, vi } from 'vitest';
import * as z from 'zod';
import { defineConfig } from '../../../lib/index.js';
import { configError } from '../../support/fixtures.js';
import { expectToOutlast, PAST_TTL, twoConfigs } from './two-configs.js';

describe('refresh', () => {
  test('one load serves all callers and all configs, and nothing is sent unasked', async () => {
    const { ssm, a, b, advance } = await twoConfigs();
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
    const { ssm, a } = await twoConfigs();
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
    const { ssm, a, advance } = await twoConfigs(options);
    await a.get();
    advance(86_400_000);
    await a.get();
    expect(ssm.requests).toHaveLength(requests);
  });

  test('objects keep their identity until a value in them changes, and random values stay', async () => {
    const { ssm, a, advance } = await twoConfigs();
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
    const { ssm, b, advance } = await twoConfigs();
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
    const { ssm, a, b, warnings, advance } = await twoConfigs();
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
  test.each(['throttle', 'denied', 'error', 'reset', 'malformed'])(
    '%s keeps the last good config, warns once, and backs off',
    (kind) => expectToOutlast(kind),
  );

  test.each([
    ['60s', [5000, 10_000, 20_000, 40_000, 80_000, 80_000]],
    ['1s', [1000, 2000, 4000, 8000, 16_000, 16_000]],
  ])('with a TTL of %s the pauses are %j', async (ttl, pauses) => {
    const { ssm, a, warnings, advance } = await twoConfigs({ ttl });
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
    const { ssm, a, advance } = await twoConfigs({ maxStale: '30s' });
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
    const { ssm, a, b } = await twoConfigs();
    ssm.inject({ kind: 'denied', times: 1 });
    ssm.delete('/p/b/n');
    await configError(a.get());
    await a.get();
    expect((await configError(b.get())).message).toContain('set /p/b/n in SSM, or B_N');
    ssm.put('/p/b/n', '3');
    expect(await b.get()).toEqual({ n: 3 });
  });

  test('the default logger writes one line of JSON', async () => {
    const { ssm, a, advance } = await twoConfigs({ logger: undefined });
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

describe('back-off', () => {
  const failOften = async (config) => {
    for (let call = 0; call < 50; call++) await configError(config.get());
  };

  test.each(['60s', 0])('with a TTL of %s, 50 calls for an invalid config load twice', async (ttl) => {
    const { ssm, b, advance } = await twoConfigs({ ttl });
    ssm.put('/p/b/n', 'bad');
    await failOften(b);
    expect(ssm.requests).toHaveLength(2);
    ssm.put('/p/b/n', '2');
    advance(1200);
    expect(await b.get()).toEqual({ n: 2 });
  });

  test('calls for a valid config do not end the pause for an invalid one', async () => {
    const { ssm, a, b } = await twoConfigs();
    ssm.put('/p/b/n', 'bad');
    for (let call = 0; call < 20; call++) await Promise.all([a.get(), configError(b.get())]);
    expect(ssm.requests).toHaveLength(2);
  });

  test('an outage with nothing to fall back on is tried again at once, and then after pauses that grow', async () => {
    const { ssm, a, advance } = await twoConfigs();
    ssm.inject({ kind: 'denied' });
    const requestsAfter = async (milliseconds) => {
      advance(milliseconds);
      await failOften(a);
      return ssm.requests.length;
    };
    expect([await requestsAfter(0), await requestsAfter(1200), await requestsAfter(1200)]).toEqual([2, 3, 3]);
    ssm.heal();
    advance(1200);
    expect((await a.get()).n).toBe(1);
  });

  test('a clock that is set back causes one refresh, and the pause after it holds', async () => {
    const { ssm, a, warnings, advance } = await twoConfigs();
    await a.get();
    ssm.inject({ kind: 'denied' });
    advance(-3_600_000);
    for (let call = 0; call < 50; call++) await a.get();
    expect(ssm.requests).toHaveLength(2);
    expect(warnings).toMatchObject([{ ageMs: 0 }]);
  });

  test('past maxStale an invalid config fails alone, and listeners still hear of each change', async () => {
    const { ssm, a, b, advance } = await twoConfigs({ maxStale: '30s' });
    const changes = [];
    for (const config of [a, b]) config.onChange((next, previous) => changes.push([previous.n, next.n]));
    const [first] = await Promise.all([a.get(), b.get()]);
    ssm.put('/p/a/n', '2');
    ssm.put('/p/b/n', 'bad');
    advance(100_000);
    expect((await configError(b.get())).issues).toMatchObject([{ name: 'b.n' }]);
    expect(await a.get()).toEqual({ ...first, n: 2 });
    expect((await a.get()).pool).toBe(first.pool);
    ssm.put('/p/b/n', '3');
    advance(PAST_TTL);
    await a.get();
    expect(changes).toEqual([
      [1, 2],
      [1, 3],
    ]);
  });
});

import { describe, expect, test, vi } from 'vitest';
import { configure } from '../../../lib/index.js';
import { configError } from '../../support/fixtures.js';
import { PAST_TTL, twoConfigs } from './two-configs.js';

test('onChange fires only for a config that changed, and a listener that throws harms nothing', async () => {
  const { ssm, a, b, warnings, advance } = await twoConfigs();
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

test('configure() refuses a wrong option at once, and leaves a wrong variable to get()', async () => {
  expect(() => configure({ ttl: 'soon' })).toThrow('ttl: "soon"');
  vi.stubEnv('STAGEBIND_TTL', 'soon');
  const { a } = await twoConfigs();
  expect((await configError(a.get())).issues[0].name).toBe('STAGEBIND_TTL');
});

describe('refresh()', () => {
  test.each(['60s', false, 0])('with a TTL of %s it loads once, for all configs, and tells listeners', async (ttl) => {
    const { ssm, a, b } = await twoConfigs({ ttl });
    const listener = vi.fn();
    b.onChange(listener);
    await Promise.all([a.get(), b.get()]);
    ssm.put('/p/a/n', '2');
    ssm.put('/p/b/n', '2');
    expect((await a.refresh()).n).toBe(2);
    expect([ssm.requests.length, listener.mock.calls]).toEqual([2, [[{ n: 2 }, { n: 1 }]]]);
  });

  test('it can be the first call, and gives the same object while nothing changes', async () => {
    const { a, advance } = await twoConfigs();
    const first = await a.refresh();
    advance(1000);
    expect(await a.refresh()).toBe(first);
    expect(await a.get()).toBe(first);
  });

  test('concurrent calls share a load', async () => {
    const { ssm, a, b } = await twoConfigs();
    await Promise.all([a.refresh(), b.refresh(), a.refresh()]);
    expect(ssm.requests).toHaveLength(1);
  });

  test('calls within a second of the last wait it out, and then share a load of the current values', async () => {
    const { ssm, a, b, advance } = await twoConfigs();
    await a.refresh();
    ssm.put('/p/a/n', '2');
    advance(993);
    const timer = vi.spyOn(globalThis, 'setTimeout');
    const [{ n }] = await Promise.all([a.refresh(), b.refresh()]);
    expect([timer.mock.calls[0][1], n, ssm.requests.length]).toEqual([7, 2, 2]);
  });

  test('it does not settle for a load that began before it was called', async () => {
    const { ssm, a } = await twoConfigs();
    await Promise.all([a.get(), a.refresh()]);
    expect(ssm.requests).toHaveLength(2);
  });

  test('nor for an earlier refresh that is still under way', async () => {
    let value = 1;
    let finish = () => {};
    const load = () => {
      const values = { 'b.n': value };
      return value > 1 ? values : new Promise((resolve) => (finish = () => resolve(values)));
    };
    const source = { name: 'slow', load: vi.fn(load) };
    const { b, advance } = await twoConfigs({ ssm: false, sources: [source] });
    const earlier = b.refresh();
    await vi.waitFor(() => expect(source.load).toHaveBeenCalled());
    value = 2;
    const later = b.refresh();
    advance(1000);
    finish();
    expect([(await earlier).n, (await later).n]).toEqual([1, 2]);
  });

  test('in an outage it gives the last good config with a warning, or fails if there is none', async () => {
    const { ssm, a, warnings, advance } = await twoConfigs();
    ssm.inject({ kind: 'denied' });
    await configError(a.refresh());
    ssm.heal();
    advance(1000);
    const good = await a.refresh();
    ssm.inject({ kind: 'denied' });
    advance(1000);
    expect(await a.refresh()).toBe(good);
    expect(warnings).toMatchObject([{ event: 'stagebind.refresh-failed' }]);
  });

  test('an invalid config that shares a call with a valid one fails alone', async () => {
    const { ssm, a, b } = await twoConfigs();
    ssm.put('/p/b/n', 'bad');
    const [, valid] = await Promise.all([configError(b.refresh()), a.refresh()]);
    expect(valid.n).toBe(1);
  });
});

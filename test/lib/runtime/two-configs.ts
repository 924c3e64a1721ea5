import { expect, vi } from 'vitest';
import * as z from 'zod';
import { configure, defineConfig } from '../../../lib/index.js';
import { folder, localSsm } from '../../support/fixtures.js';

export const PAST_TTL = 67_000;

/** The configs `a` and `b`, each with a number `n` in SSM, and a clock that can be moved. */
export async function twoConfigs(options = {}) {
  const ssm = await localSsm({ parameters: { '/p/a/n': '1', '/p/b/n': '1' } });
  const warnings = [];
  const dir = folder({ 'application.yml': 'a:\n  id: ${random.uuid}\n  pool: {size: 1}' });
  configure({
    dir,
    ssm: { paths: ['/p'] },
    timeout: '20s',
    logger: { warn: (warning) => warnings.push(warning) },
    ...options,
  });
  const a = defineConfig('a', z.object({ n: z.int(), id: z.string(), pool: z.object({ size: z.int() }) }));
  const b = defineConfig('b', z.object({ n: z.int() }));
  return { ssm, warnings, a, b, advance: stoppedClock() };
}

/** Date.now() moves only when told, so that a busy machine cannot end a pause. */
function stoppedClock() {
  let now = Date.now();
  vi.spyOn(Date, 'now').mockImplementation(() => now);
  return (milliseconds) => {
    now += milliseconds;
  };
}

export async function expectToOutlast(kind, options = {}) {
  const { ssm, a, warnings, advance } = await twoConfigs(options);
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
}

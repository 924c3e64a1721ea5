import { expect, test } from 'vitest';
import { refreshOlderRuntime } from '../../../lib/runtime/older-runtime.js';

/** The rule by which a 0.1.0 layer decides to load: at once, and only if its state is absent or from the future. */
function olderRuntime() {
  let state;
  let loads = 0;
  const read = async () => {
    if (!state || Date.now() < state.loadedAt) state = { loadedAt: Date.now(), value: ++loads };
    return state;
  };
  return { read, get: async () => (await read()).value };
}

test('a layer without refresh() is made to load again, once for many calls', async () => {
  const runtime = olderRuntime();
  const before = await runtime.read();
  expect(await Promise.all([refreshOlderRuntime(runtime), refreshOlderRuntime(runtime)])).toEqual([2, 2]);
  expect(before.loadedAt).toBeLessThanOrEqual(Date.now());
});

import type { Declaration } from '../environment/declarations.js';
import { RefreshGate } from './pacing.js';
import type { Runtime } from './runtime.js';

const gate = new RefreshGate();

/**
 * `refresh()` for a function that bundles this version, but whose layer is from 0.1.0 and has no such method. That
 * version reloads when its state seems to come from the future, as after the clock is set back. Its listeners, and its
 * last good config, then work as in any other refresh.
 */
export async function refreshOlderRuntime(runtime: Runtime, config: Declaration): Promise<unknown> {
  await gate.pass(async () => {
    const state: { loadedAt: number } = await runtime.read([config]);
    const { loadedAt } = state;
    state.loadedAt = Infinity;
    const reloading = runtime.read([config]);
    state.loadedAt = loadedAt;
    await reloading;
  });
  return runtime.get(config);
}

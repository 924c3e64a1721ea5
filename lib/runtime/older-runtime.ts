import type { Declaration } from '../environment/declarations.js';
import { fail } from '../errors/config-error.js';
import { RefreshGate } from './pacing.js';
import type { Runtime } from './runtime.js';

/** A function may bundle this version, and still have a layer from before the preload, or before `status()`. */
export function demandRecent(runtime: Runtime, name: string, method: 'current' | 'status' = 'current'): Runtime {
  if (typeof runtime[method] === 'function') return runtime;
  const hints = ['deploy the whole service, so that the layer is built again'];
  return fail({ code: 'option', name, message: 'needs a newer layer', hints });
}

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

import { loadAttachedLayer } from './find-layer.js';
import type { Manifest } from './manifest.js';
import { Runtime } from './runtime.js';

// On the global object, so that the layer, a function's own bundled copy, ESM and CommonJS all meet in one runtime.
const KEY = Symbol.for('stagebind.runtime.1');
const scope = globalThis as { [KEY]?: Runtime };

let layerRuntime: Runtime | undefined;

export function sharedRuntime(): Runtime {
  if (layerRuntime) return layerRuntime;
  findLayer();
  scope[KEY] ??= new Runtime();
  return scope[KEY];
}

export function findLayer(): void {
  if (!scope[KEY]) loadAttachedLayer();
}

/** Called by a built layer as it loads. A second layer in the same process keeps to a runtime of its own. */
export function useLayer(manifest: Manifest): void {
  const existing = scope[KEY];
  layerRuntime = existing && !existing.layer ? upToDate(existing) : new Runtime();
  layerRuntime.useLayer(manifest);
  scope[KEY] = layerRuntime;
}

/** A runtime that an older bundled copy made would misread this layer, so only its options are kept. */
function upToDate(existing: Runtime): Runtime {
  if (typeof existing.current === 'function') return existing;
  const runtime = new Runtime();
  runtime.replaceOptions(existing.options);
  return runtime;
}

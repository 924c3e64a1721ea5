import Module, { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Consumer, moduleName } from '../deployment/deployment.js';
import { isPreloaded } from '../deployment/preload.js';
import { LAYER_MODULES } from '../layer/layer-files.js';
import type { LocalLayer } from '../local-run/local-layer.js';

// An ES module cannot be unloaded, but under another URL it loads again.
const RELOAD_HOOK = `
let settings;
export const initialize = (given) => { settings = given; };
export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  const { url } = found;
  const isOwn = url.startsWith(settings.link) || (url.startsWith(settings.root) && !url.includes('/node_modules/'));
  if (!isOwn || url.includes('stagebind-edit=')) return found;
  return { ...found, url: url + (url.includes('?') ? '&' : '?') + 'stagebind-edit=' + Atomics.load(settings.edits, 0) };
}`;

/** For handlers that run inside the framework's own process. `functions` are those that will. */
export async function useLayerHere({ folder, stage }: LocalLayer, functions: readonly Consumer[]): Promise<void> {
  process.env.STAGEBIND_LAYER = folder;
  const entry = join(folder, LAYER_MODULES, 'stagebind/index.cjs');
  // This process has a runtime already, from checking the config, so nothing would look for the layer.
  const layer = createRequire(entry)(entry);
  const preloaded = functions.filter((each) => isPreloaded(stage.manifest.preload, each));
  // With no names it loads nothing, but still calls off the warning about a missing preload.
  await layer.preload(preloaded.flatMap(({ configs }) => configs ?? [...stage.definitions.keys()]));
}

let edits: Int32Array | undefined;

/** Makes the project's handlers load again at their next invocation, and so import the new layer. */
export function forgetHandlers({ stage: { deployment } }: LocalLayer): void {
  const root = join(deployment.root, sep);
  const link = join(root, 'node_modules', moduleName(deployment), sep);
  const { cache } = createRequire(root);
  for (const path of Object.keys(cache)) {
    if (path.startsWith(link) || (path.startsWith(root) && !path.includes(`${sep}node_modules${sep}`)))
      delete cache[path];
  }
  if (!edits) {
    edits = new Int32Array(new SharedArrayBuffer(4));
    const data = { edits, root: pathToFileURL(root).href, link: pathToFileURL(link).href };
    Module.register(`data:text/javascript,${encodeURIComponent(RELOAD_HOOK)}`, { data });
  }
  Atomics.add(edits, 0, 1);
}

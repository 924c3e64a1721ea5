// What `stagebind` is in a layer. scripts/bundle-for-lambda.mjs bundles it, and the files that it requires.

import { localSources } from './environment/local-sources.js';
import { isImport } from './files/file-set.js';
import { functionImports } from './files/function-imports.js';
import { RemoteReader } from './remote/remote-reader.js';
import { definitionsOf } from './runtime/definition.js';
import { isLambda, isOff } from './runtime/find-layer.js';
import type { Manifest } from './runtime/manifest.js';
import { chooseConfigs, listedConfigs, needsPreload } from './runtime/preload.js';
import type { Runtime } from './runtime/runtime.js';
import { settingsOf } from './runtime/settings.js';
import { sharedRuntime, useLayer } from './runtime/shared.js';

export { ConfigError } from './errors/config-error.js';
export { configure, defineConfig, defineEnv } from './runtime/config.js';
export { loadEnvironment } from './runtime/load-environment.js';

/** The schema module has the helpers bundled in with its own zod, so these load only if someone else calls one. */
const lazyHelper =
  (name: string) =>
  (...args: unknown[]): unknown =>
    require('./helpers.cjs')[name](...args);

export const dataSize = lazyHelper('dataSize');
export const duration = lazyHelper('duration');
export const list = lazyHelper('list');
export const secret = lazyHelper('secret');

const SDK_LOADERS: Record<string, () => unknown> = {
  ssm: () => require('./ssm-sdk.cjs'),
  secretsmanager: () => require('./secrets-manager-sdk.cjs'),
  s3: () => require('./s3-sdk.cjs'),
};

/** Lambda gives init a whole core and the handler only a share of one, so the first load's modules are loaded now. */
function warmUp({ options, layer }: Runtime): void {
  if (!isLambda() || isOff(process.env.STAGEBIND_WARM_UP)) return;
  try {
    const { loader } = settingsOf(options, layer);
    const remote = new RemoteReader(loader);
    const entries = loader.files ? functionImports(loader.files, localSources(loader).above).entries : [];
    for (const location of remote.locationsWith(entries.filter(isImport))) {
      const { service, usesSdk } = remote.routeTo(location);
      if (usesSdk) SDK_LOADERS[service.id]?.();
      else for (const name of ['node:https', 'node:crypto']) process.getBuiltinModule(name);
    }
  } catch {
    // The first get() meets the same error, and reports it.
  }
}

const manifest: Manifest = require('./manifest.json');

/** Loads and binds the configs of these names, or else all. It is for preload.mjs and local runs, not for users. */
export async function preload(names = listedConfigs(process.env)): Promise<void> {
  const { module } = manifest.preload;
  sharedRuntime().skipPreloadWarning();
  if (names?.length === 0) return;
  // Under another name, so that the bundler leaves it alone.
  const load = require;
  await sharedRuntime().preload(chooseConfigs(definitionsOf(load(`../${module}/index.cjs`), module), names));
}

useLayer(manifest);
if (needsPreload(manifest.preload, listedConfigs(process.env))) sharedRuntime().expectPreload();
// This runs once the function's module has loaded, which is still during init, and so after any `configure()` in it.
queueMicrotask(() => warmUp(sharedRuntime()));

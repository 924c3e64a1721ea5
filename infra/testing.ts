import type { Values } from '../lib/formats/object.js';
import type { RuntimeOptions } from '../lib/runtime/settings.js';
import { sharedRuntime } from '../lib/runtime/shared.js';
import { rememberExports } from '../lib/sources/exported.js';

export type { Fault } from './local-ssm/faults.js';
export type { SecretOptions } from './local-ssm/secrets.js';
export { type LocalSsm, type LocalSsmOptions, type SsmRequest, startLocalSsm } from './local-ssm/server.js';
export type { ParameterType, StoredParameter } from './local-ssm/store.js';

/**
 * Makes every config bind `values` over the files, with no SSM, no variables and none of your own sources unless
 * `options` asks for them. The values are validated as usual. After a `get()`, those of `defineEnv` are in `process.env`.
 * Returns a function that undoes it.
 *
 * @example
 * const restore = overrideConfig({ 'app.database.password': 'test' }, { profiles: ['dev'] });
 * afterEach(restore);
 */
export function overrideConfig(values: Values, options: RuntimeOptions = {}): () => void {
  const runtime = sharedRuntime();
  const before = runtime.options;
  const restoreVariables = rememberExports();
  const restoreOptions = runtime.overrideOptions({
    ...before,
    env: {},
    ssm: false,
    sources: [],
    ...options,
    overrides: { ...before.overrides, ...values },
  });
  return () => {
    restoreOptions();
    restoreVariables();
  };
}

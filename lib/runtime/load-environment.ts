import type { Environment } from '../environment/environment.js';
import { Loader } from '../environment/loader.js';
import { checkOptions, ENVIRONMENT_OPTIONS, type EnvironmentOptions, toTransport } from '../environment/options.js';
import { withLayer } from './settings.js';
import { sharedRuntime } from './shared.js';

const TRANSPORT = 'STAGEBIND_SSM_TRANSPORT';

/**
 * Loads the chain once, apart from the shared runtime and its cache.
 *
 * @example
 * const environment = await loadEnvironment({ dir: 'config', profiles: ['prod'], ssm: { paths: ['/config/shop/prod/'] } });
 */
export async function loadEnvironment(options: EnvironmentOptions = {}): Promise<Environment> {
  checkOptions(options, ENVIRONMENT_OPTIONS);
  const { layer } = sharedRuntime();
  const given = options.ssm;
  const ssm = given && {
    ...given,
    paths: given.paths ?? (layer?.paths || []),
    transport:
      given.transport ??
      toTransport((options.env ?? process.env)[TRANSPORT] || undefined, TRANSPORT) ??
      layer?.transport,
  };
  return new Loader({ ...withLayer(options, layer), ssm }).load();
}

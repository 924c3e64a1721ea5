import type { Environment } from '../environment/environment.js';
import { Loader, type LoadWarning } from '../environment/loader.js';
import { checkOptions, ENVIRONMENT_OPTIONS, type EnvironmentOptions } from '../environment/options.js';
import { CONSOLE, forLocalRun, routeOf, withLayer } from './settings.js';
import { sharedRuntime } from './shared.js';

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
    ...routeOf(given, options.env ?? process.env, layer),
  };
  const loader = new Loader(forLocalRun({ ...withLayer(options, layer), ssm }, layer));
  return loader.load({ warn });
}

let hasWarnedOfNoLayer = false;

function warn(warning: LoadWarning): void {
  if (warning.event === 'stagebind.no-layer') {
    if (hasWarnedOfNoLayer) return;
    hasWarnedOfNoLayer = true;
  }
  CONSOLE.warn({ level: 'WARN', ...warning });
}

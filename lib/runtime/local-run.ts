import type { EnvironmentOptions } from '../environment/options.js';
import type { Variables } from '../sources/variables.js';
import { isLambda, isOn } from './find-layer.js';
import type { Manifest } from './manifest.js';

export const asksForOffline = ({ STAGEBIND_OFFLINE }: Variables): boolean => isOn(STAGEBIND_OFFLINE);

/** The options as a local run changes them. A deployed function never goes offline: it would serve the files alone. */
export function forLocalRun<T extends EnvironmentOptions>(options: T, layer: Manifest | undefined): T {
  const { offline, overrides } = layer?.local ?? {};
  const isOffline = offline || (asksForOffline(options.env ?? process.env) && !isLambda());
  return {
    ...options,
    ...(overrides && { overrides: { ...options.overrides, ...overrides } }),
    ...(isOffline && { ssm: false, sources: [] }),
  };
}

import { flattenObject, type Values } from '../formats/object.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix, variableSources } from '../sources/variables.js';
import { applicationJson } from './application-json.js';
import type { EnvironmentOptions } from './options.js';

export interface LocalOptions extends Pick<EnvironmentOptions, 'env' | 'envPrefix' | 'overrides' | 'defaults'> {
  /** Variables that are set, to values not known before deployment. */
  readonly deferredVariables?: readonly string[];
}

export interface LocalSources {
  readonly above: readonly Source[];
  readonly below: readonly Source[];
}

/** The sources that the process itself holds: those that outrank everything loaded, and those that come last. */
export function localSources({
  env = process.env,
  envPrefix,
  overrides,
  defaults,
  deferredVariables,
}: LocalOptions): LocalSources {
  const inCode = (values: Values | undefined, origin: string): Source[] =>
    values && Object.keys(values).length > 0 ? [{ kind: 'code', properties: flattenObject(values, origin) }] : [];
  const overriding = inCode(overrides, 'overrides');
  const { chosen, credentials, platform } = variableSources(env, normalizeEnvPrefix(envPrefix), deferredVariables);
  return {
    above: [...overriding, ...applicationJson([...overriding, chosen]), chosen, credentials],
    below: [...inCode(defaults, 'defaults'), platform],
  };
}

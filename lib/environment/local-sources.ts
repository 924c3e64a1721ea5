import { flattenObject, type Values } from '../formats/object.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix, variablesSource } from '../sources/variables.js';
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

/** The sources that the process itself holds: those that outrank everything loaded, and the defaults. */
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
  const variables = variablesSource(env, normalizeEnvPrefix(envPrefix), deferredVariables);
  return {
    above: [...overriding, ...applicationJson([...overriding, variables]), variables],
    below: inCode(defaults, 'defaults'),
  };
}

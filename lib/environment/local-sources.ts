import { flattenObject, type Values } from '../formats/object.js';
import { applicationJson } from '../sources/application-json.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix, variablesSource } from '../sources/variables.js';
import type { LoaderOptions } from './loader.js';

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
}: LoaderOptions): LocalSources {
  const inCode = (values: Values | undefined, origin: string): Source[] =>
    values && Object.keys(values).length > 0 ? [{ kind: 'code', properties: flattenObject(values, origin) }] : [];
  const overriding = inCode(overrides, 'overrides');
  const variables = variablesSource(env, normalizeEnvPrefix(envPrefix), deferredVariables);
  return {
    above: [...overriding, ...applicationJson([...overriding, variables]), variables],
    below: inCode(defaults, 'defaults'),
  };
}

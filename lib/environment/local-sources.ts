import { descend, rootOf, valuesAt } from '../chain/cursor.js';
import { parseJson } from '../formats/json.js';
import { flattenObject, type Values } from '../formats/object.js';
import { parseName } from '../names/property-name.js';
import { withoutExported } from '../sources/exported.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix, variableSources } from '../sources/variables.js';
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
  const { chosen, credentials, platform } = variableSources(
    withoutExported(env),
    normalizeEnvPrefix(envPrefix),
    deferredVariables,
  );
  return {
    above: [...overriding, ...applicationJson([...overriding, chosen]), chosen, credentials],
    below: [...inCode(defaults, 'defaults'), platform],
  };
}

const NAMES = ['stagebind.application.json', 'spring.application.json'].map(parseName);

/** The JSON in `STAGEBIND_APPLICATION_JSON` or `SPRING_APPLICATION_JSON`, from the first source that has it. */
export function applicationJson(sources: readonly Source[]): Source[] {
  const holder = sources.flatMap((source) => NAMES.flatMap((name) => valuesAt(descend([rootOf(source)], name))))[0];
  if (!holder || holder.deferred) return [];
  const document = parseJson(holder.text, holder.origin, () => holder.origin);
  const properties = document.map((property) => ({ ...property, literal: true }));
  return [{ kind: 'variables', properties }];
}

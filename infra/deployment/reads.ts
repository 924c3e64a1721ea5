import { localSources } from '../../lib/environment/local-sources.js';
import { isImport } from '../../lib/files/file-set.js';
import { type FunctionImports, functionImports } from '../../lib/files/function-imports.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { pathLocation } from '../../lib/remote/ssm/location.js';
import type { Definition } from '../../lib/runtime/definition.js';
import { chooseConfigs } from '../../lib/runtime/preload.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import type { Source } from '../../lib/sources/source.js';
import { type Consumer, type DeclaredVariables, splitVariables } from './deployment.js';
import { allLambdaVariables } from './lambda.js';
import { configsVariable } from './preload.js';
import type { Stage } from './stage.js';

/** All the variables that a function has once it is deployed. */
export function deployedVariables({ deployment, manifest }: Stage, consumer: Consumer): DeclaredVariables {
  return { ...allLambdaVariables(deployment), ...consumer.environment, ...configsVariable(manifest, consumer) };
}

/** The configs that a function lists, or else all of them. */
export const configsOf = ({ definitions }: Stage, { name, configs }: Consumer): Definition[] =>
  chooseConfigs(definitions, configs, `functions.${name}.stagebind.configs`);

export interface Reads extends Omit<FunctionImports, 'entries'> {
  /** Its paths, `STAGEBIND_SSM_PATHS` included, and the imports that it loads whose names are known. */
  readonly locations: readonly RemoteLocation[];
}

/** `sources` is for a caller that has the function's chain, which may hold the shell's variables too. */
export function readsOf(stage: Stage, consumer: Consumer, sources?: readonly Source[]): Reads {
  const { known: env, deferred: deferredVariables } = splitVariables(deployedVariables(stage, consumer));
  const { ssm, envPrefix } = settingsOf({ ...stage.options, env }, stage.manifest).loader;
  if (!ssm) return { locations: [], unloaded: [], deferred: [], unset: [] };
  const variables = sources ?? localSources({ env, envPrefix, deferredVariables }).above;
  const { entries, ...others } = functionImports(stage.manifest.files, variables);
  return { ...others, locations: [...(ssm.paths ?? []).map(pathLocation), ...entries.filter(isImport)] };
}

export const locationsRead = (stage: Stage, consumers: readonly Consumer[]): RemoteLocation[] =>
  consumers.flatMap((consumer) => readsOf(stage, consumer).locations);

import { resolve } from 'node:path';
import { ConfigError, type ConfigIssue } from '../../lib/errors/config-error.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import type { LocalOptions, Stage } from '../deployment/stage.js';
import { unpackForNow } from '../layer/layer-files.js';
import { type PreparedStage, prepareStage } from '../layer/prepare-stage.js';
import { linkModule } from './module-link.js';

/** A stage's layer in a temporary folder. A process uses it by having that folder in `STAGEBIND_LAYER`. */
export interface LocalLayer {
  readonly folder: string;
  readonly stage: Stage;
  /** The schema module and the project's files that it imports. */
  readonly schemaPaths: readonly string[];
  /** What is wrong with the config, as far as can be told without AWS. */
  readonly invalid: readonly ConfigIssue[];
  /** Required values that nothing sets. Only an offline run can know of any. */
  readonly missing: readonly ConfigIssue[];
}

/** Throws if the schema or the files cannot be loaded. Wrong values are for the caller to judge. */
export async function buildLocalLayer(deployment: Deployment, options: LocalOptions): Promise<LocalLayer> {
  return installLocally(await prepareStage(deployment, { local: options }), options);
}

/** Unpacks a prepared layer, and lets the project's code import it. */
export function installLocally(prepared: PreparedStage, options: LocalOptions): LocalLayer {
  const { schema, stage, layer, issues, excused } = prepared;
  const { deployment } = stage;
  const modules = unpackForNow(layer);
  linkModule(deployment.root, moduleName(deployment), schema.exportNames);
  return {
    folder: resolve(modules, '../..'),
    stage,
    schemaPaths: schema.sourcePaths,
    invalid: issues,
    missing: options.offline ? excused : [],
  };
}

/** All that is known to be wrong, as the error that `get()` would throw. */
export function errorOf({ invalid, missing, stage }: LocalLayer): ConfigError | undefined {
  const issues = [...invalid, ...missing];
  return issues.length > 0 ? new ConfigError(issues, stage.deployment.stage) : undefined;
}

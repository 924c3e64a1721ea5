import { resolve } from 'node:path';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import { ConfigError } from '../../lib/errors/config-error.js';
import { checkStage, FILES_ONLY } from '../check/check-stage.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import { loadSchemaModule } from '../deployment/schema-module.js';
import { loadStage, type Stage } from '../deployment/stage.js';
import { buildLayer } from '../layer/build-layer.js';
import { unpackForNow } from '../layer/layer-files.js';
import { asLocalRun, type LocalOptions } from './local-stage.js';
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
  const schema = await loadSchemaModule(deployment);
  const stage = asLocalRun(await loadStage(deployment, schema, options.overrides), options);
  const { issues, excused } = await checkStage(stage, {
    ...FILES_ONLY,
    shell: options.shell,
    overrides: options.overrides,
  });
  // The cache is for Lambda's version of Node, and slow to make.
  const settings = { ...deployment.settings, compileCache: false };
  const modules = unpackForNow(await buildLayer({ ...deployment, settings }, schema, stage.manifest));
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

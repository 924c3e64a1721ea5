import { resolve } from 'node:path';
import { type CheckConditions, checkStage, FILES_ONLY, type Verdict } from '../check/check-stage.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import { loadSchemaModule, type SchemaModule } from '../deployment/schema-module.js';
import { asLocalRun, type LocalOptions, loadStage, type Stage } from '../deployment/stage.js';
import { buildLayer } from './build-layer.js';
import { withCompileCache } from './compile-cache.js';
import type { LayerFiles } from './layer-files.js';
import { tryLayer } from './trial.js';

export interface PreparedStage extends Verdict {
  readonly schema: SchemaModule;
  readonly stage: Stage;
  readonly layer: LayerFiles;
}

export interface PrepareOptions {
  /** Makes a layer for a run on this machine, which must never be deployed. */
  readonly local?: LocalOptions;
  /** By default, the check lets a value be missing, since SSM may hold it. */
  conditionsFor?(stage: Stage): CheckConditions;
}

/**
 * Loads a stage, builds its layer, and checks its values without AWS. Every layer is made here.
 * It throws if there can be no working layer. Wrong values are for the caller to judge.
 */
export async function prepareStage(
  deployment: Deployment,
  { local, conditionsFor = () => FILES_ONLY }: PrepareOptions = {},
): Promise<PreparedStage> {
  const module = moduleName(deployment);
  const schema = await loadSchemaModule(deployment);
  const loaded = await loadStage(deployment, schema, local?.overrides);
  const stage = local ? asLocalRun(loaded, local) : loaded;

  let layer = buildLayer(module, schema, stage.manifest);
  await tryLayer(layer, deployment, schema);
  const { compileCache } = deployment.settings;
  // The cache is for Lambda's version of Node, and slow to make.
  if (compileCache && !local) {
    const node = compileCache === true ? process.execPath : resolve(deployment.root, compileCache);
    layer = await withCompileCache(layer, module, node);
  }

  const verdict = await checkStage(stage, {
    ...conditionsFor(stage),
    shell: local?.shell,
    overrides: local?.overrides,
  });
  return { ...verdict, schema, stage, layer };
}

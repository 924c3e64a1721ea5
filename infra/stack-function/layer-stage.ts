import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { definitionsOf } from '../../lib/runtime/definition.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';

/** In Lambda: the stage that the attached layer holds. It has no folder and no files. */
export function stageFromLayer(deployment: Omit<Deployment, 'root'>): Stage {
  const here: Deployment = { ...deployment, root: '', region: process.env.AWS_REGION };
  const name = moduleName(here);
  const require = createRequire(resolve(process.env.LAMBDA_TASK_ROOT ?? '', 'index.js'));
  const definitions = definitionsOf(require(name), name);
  const runtime = [...definitions.values()][0]?.runtime();
  if (runtime?.layer?.files.stage !== deployment.stage)
    return fail({ code: 'option', name, message: `the attached layer was not built for stage ${deployment.stage}` });
  return { deployment: here, manifest: runtime.layer, definitions, options: runtime.options, filePaths: [] };
}

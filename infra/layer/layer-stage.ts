import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { definitionsOf } from '../../lib/runtime/definition.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';

/** The stage that a built layer holds, as code in `folder` would import it. It does not know which files it was made from. */
export function stageInLayer(deployment: Deployment, folder: string): Stage {
  const name = moduleName(deployment);
  const definitions = definitionsOf(createRequire(resolve(folder, 'index.js'))(name), name);
  const runtime = [...definitions.values()][0]?.runtime();
  // A package may hold the layer of a version that has no such warning.
  runtime?.skipPreloadWarning?.();
  const { layer: manifest, options } = runtime ?? {};
  if (manifest?.files.stage !== deployment.stage || !options) {
    const message = `was built for stage ${manifest?.files.stage}, not ${deployment.stage}`;
    return fail({ code: 'option', name: 'the layer', message, hints: ['package it again'] });
  }
  return { deployment, manifest, definitions, options, filePaths: [] };
}

/** In Lambda: the stage of the layer that is attached to this function. */
export function attachedStage(deployment: Omit<Deployment, 'root'>): Stage {
  return stageInLayer({ ...deployment, root: '', region: process.env.AWS_REGION }, process.env.LAMBDA_TASK_ROOT ?? '');
}

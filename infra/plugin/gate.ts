import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ConfigError, fail } from '../../lib/errors/config-error.js';
import { definitionsOf } from '../../lib/runtime/definition.js';
import { connectSsm } from '../aws/ssm-access.js';
import { checkStage } from '../check/check-stage.js';
import type { CheckWarning } from '../check/warnings.js';
import { moduleName } from '../deployment/deployment.js';
import { describePlace, placeOf } from '../deployment/place.js';
import type { Stage } from '../deployment/stage.js';
import { unpackForNow, unzipLayer } from '../layer/layer-files.js';
import type { Host } from './host.js';
import { layerZipPath } from './layer-zip.js';

/** Binds the stage against live SSM, with the deployer's credentials. Throws if any function would fail. */
export async function passGate(host: Host, stage: Stage): Promise<CheckWarning[]> {
  const ssm = await connectSsm(await host.clientConfig());
  if (stage.manifest.paths !== false) host.notice(describePlace(await placeOf(stage, ssm)));
  const { issues, warnings } = await checkStage(stage, { transport: ssm.transport });
  if (issues.length > 0) throw new ConfigError(issues, stage.deployment.stage);
  return warnings;
}

/** `deploy --package` uploads what was built earlier, so that is what must be checked. */
export function packagedStage(host: Host): Stage {
  const { deployment } = host;
  const refuse = (message: string) =>
    fail({ code: 'option', name: 'the package', message, hints: ['package it again'] });
  if (!existsSync(layerZipPath(host))) refuse('has no stagebind layer');

  const modules = unpackForNow(unzipLayer(readFileSync(layerZipPath(host))));
  const name = moduleName(deployment);
  const definitions = definitionsOf(createRequire(join(modules, '../index.js'))(name), name);
  const { layer: manifest, options } = [...definitions.values()][0]?.runtime() ?? {};
  if (manifest?.files.stage !== deployment.stage || !options)
    return refuse(`was built for stage ${manifest?.files.stage}, not ${deployment.stage}`);
  return { deployment, manifest, definitions, options, filePaths: [] };
}

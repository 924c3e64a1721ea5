import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ConfigError, fail } from '../../lib/errors/config-error.js';
import { connectSsm } from '../aws/ssm-access.js';
import { checkStage } from '../check/check-stage.js';
import type { CheckWarning } from '../check/warnings.js';
import { describePlace, placeOf } from '../deployment/place.js';
import type { Stage } from '../deployment/stage.js';
import { unpackForNow, unzipLayer } from '../layer/layer-files.js';
import { stageInLayer } from '../layer/layer-stage.js';
import type { Host } from './host.js';
import { layerZipPath } from './layer-zip.js';
import { deployersClientConfig } from './serverless-internals.js';

/** Binds the stage against live SSM, with the deployer's credentials. Throws if any function would fail. */
export async function passGate(host: Host, stage: Stage): Promise<CheckWarning[]> {
  const ssm = await connectSsm(await deployersClientConfig(host));
  if (stage.manifest.paths !== false) host.notice(describePlace(await placeOf(stage, ssm)));
  const { issues, warnings } = await checkStage(stage, { transport: ssm.transport });
  if (issues.length > 0) throw new ConfigError(issues, stage.deployment.stage);
  return warnings;
}

/** `deploy --package` uploads what was built earlier, so that is what must be checked. */
export function packagedStage(host: Host): Stage {
  const zip = layerZipPath(host);
  if (!existsSync(zip))
    fail({ code: 'option', name: 'the package', message: 'has no stagebind layer', hints: ['package it again'] });
  return stageInLayer(host.deployment, dirname(unpackForNow(unzipLayer(readFileSync(zip)))));
}

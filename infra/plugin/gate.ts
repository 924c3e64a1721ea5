import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ConfigError, fail } from '../../lib/errors/config-error.js';
import { connectSsm } from '../aws/ssm-access.js';
import { checkDeploy } from '../check/check-deploy.js';
import type { CheckWarning } from '../check/warnings.js';
import { keyInOtherAccount, writeKeyOf } from '../deployment/keys.js';
import { describePlace, placeOf } from '../deployment/place.js';
import { isGateOff } from '../deployment/settings.js';
import type { Stage } from '../deployment/stage.js';
import { unpackForNow, unzipLayer } from '../layer/layer-files.js';
import { stageInLayer } from '../layer/layer-stage.js';
import type { Host } from './host.js';
import { layerZipPath } from './layer-zip.js';
import { deployersClientConfig } from './serverless-internals.js';

/** Binds the stage against live SSM, with the deployer's credentials. Throws if any function would fail. */
export async function passGate(host: Host, stage: Stage): Promise<CheckWarning[]> {
  const { settings, stage: name } = stage.deployment;
  const ssm = await connectSsm(await deployersClientConfig(host));
  const place = stage.manifest.paths !== false ? await placeOf(stage, ssm) : undefined;
  if (place) host.notice(describePlace(place));
  if (settings.mirror) host.warn(keyInOtherAccount(writeKeyOf(settings), place?.account));
  if (isGateOff(settings)) {
    host.notice('The gate is off, so the config was not checked against SSM.');
    return [];
  }
  const { issues, warnings } = await checkDeploy(stage, { transport: ssm.transport });
  if (issues.length > 0) throw new ConfigError(issues, name);
  return warnings;
}

/** `deploy --package` uploads what was built earlier, so that is what must be checked. */
export function packagedStage(host: Host): Stage {
  const zip = layerZipPath(host);
  if (!existsSync(zip))
    fail({ code: 'option', name: 'the package', message: 'has no stagebind layer', hints: ['package it again'] });
  return stageInLayer(host.deployment, dirname(unpackForNow(unzipLayer(readFileSync(zip)))));
}

import { fail } from '../../lib/errors/config-error.js';
import { settingsOf } from '../../lib/runtime/settings.js';
import { callerOf, type SsmAccess } from '../aws/ssm-access.js';
import { consumersOrPlain, type DeclaredVariables, splitVariables } from './deployment.js';
import { pathsRead } from './grants.js';
import type { Stage } from './stage.js';

/** Where in AWS a stage's values are. */
export interface Place {
  readonly stage: string;
  readonly region: string | undefined;
  /** Absent if STS did not answer. */
  readonly account: string | undefined;
  readonly paths: readonly string[];
}

/** `shell` is for commands that read as a function with the shell's variables would. */
export async function placeOf(stage: Stage, ssm: SsmAccess, shell: DeclaredVariables = {}): Promise<Place> {
  // Without a region, the first read says so.
  const region = await ssm.client.config.region().catch(() => undefined);
  return {
    stage: stage.deployment.stage,
    region,
    account: region && (await callerOf(ssm.clientConfig))?.Account,
    paths: pathsOfFunctions(stage, shell),
  };
}

/** The paths that the functions read. `STAGEBIND_SSM_PATHS` can give any of them others than the stage's. */
export function pathsOfFunctions(stage: Stage, shell: DeclaredVariables = {}): string[] {
  const paths = consumersOrPlain(stage.deployment).flatMap(({ environment }) => {
    const env = splitVariables({ ...environment, ...shell }).known;
    const { ssm } = settingsOf({ ...stage.options, env }, stage.manifest).loader;
    return ssm ? (ssm.paths ?? []) : [];
  });
  return [...new Set(paths.map((path) => (path.endsWith('/') ? path : `${path}/`)))];
}

export function describePlace({ stage, region, account, paths }: Place): string {
  const where = `in ${region ?? 'no region'}, ${account ? `account ${account}` : 'account unknown'}`;
  return `Stage ${stage}: ${paths.length > 0 ? `SSM ${paths.join(', ')}` : 'no SSM path'} ${where}`;
}

/** The SSM parameter in which the layer's ARN is published, if any. `setting` names the setting in an error. */
export function layerParameterOf(stage: Stage, setting: string): string | false {
  const { deployment, manifest } = stage;
  const name = deployment.settings.layerParameter ?? `/stagebind/${deployment.service}/${deployment.stage}/layer-arn`;
  const paths = [...(manifest.paths || []), ...pathsRead(stage, deployment.consumers)];
  const around = name && paths.find((path) => name.startsWith(path));
  if (around) fail({ code: 'option', name: setting, message: `${name} lies inside the config path ${around}` });
  return name;
}

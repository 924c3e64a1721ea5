// The function that checks a stage against live SSM while CloudFormation deploys it.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { ConfigError } from '../../lib/errors/config-error.js';
import { connectSsm } from '../aws/ssm-access.js';
import { checkStage } from '../check/check-stage.js';
import type { Deployment } from '../deployment/deployment.js';
import { attachedStage } from '../layer/layer-stage.js';
import { answerCloudFormation, type LambdaContext, type StackEvent } from '../stack-function/cloudformation.js';
import { namingRole } from '../stack-function/own-role.js';

export interface GateProperties {
  /** The stage and its functions, as JSON. CloudFormation would turn the numbers and booleans of an object into text. */
  readonly Deployment: string;
  /** Changes with the layer and with each attached function. */
  readonly Fingerprint: string;
  /** The ARN of its role, for a denial to name. */
  readonly Role?: string | undefined;
  /** By function: the variables that name imports, which CloudFormation has filled in by now. */
  readonly Variables?: Readonly<Record<string, object>>;
}

// The role's policy is seconds old, and IAM may not have spread it yet.
const PAUSES_WHILE_DENIED = [1000, 2000, 4000, 8000, 15_000];

export function handler(event: StackEvent, context: LambdaContext): Promise<void> {
  return answerCloudFormation(event, context, async () => {
    if (event.RequestType === 'Delete') return;
    // Only a variable's value can update the gate. A rollback would update it again, and must not fail.
    const { Variables } = event.ResourceProperties;
    if (event.RequestType === 'Update' && !isDeepStrictEqual(Variables, event.OldResourceProperties?.Variables)) return;
    await check(event.ResourceProperties as unknown as GateProperties);
  });
}

async function check({ Deployment: described, Variables = {}, Role }: GateProperties): Promise<void> {
  const deployment: Deployment = JSON.parse(described);
  const consumers = deployment.consumers.map((each) => ({
    ...each,
    environment: { ...each.environment, ...Variables[each.name] },
  }));
  const stage = attachedStage({ ...deployment, consumers });
  const findIssues = async () => (await checkStage(stage, { transport: (await connectSsm({})).transport })).issues;
  let issues = await findIssues();
  for (const pause of PAUSES_WHILE_DENIED) {
    if (!issues.some(({ code }) => code === 'denied')) break;
    await sleep(pause);
    issues = await findIssues();
  }
  if (issues.length > 0) throw new ConfigError(namingRole(issues, 'gate', Role), deployment.stage);
}

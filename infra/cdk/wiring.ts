import { randomUUID } from 'node:crypto';
import { Stack } from 'aws-cdk-lib';
import type { Function as LambdaFunction, LayerVersion } from 'aws-cdk-lib/aws-lambda';
import { StringParameter } from 'aws-cdk-lib/aws-ssm';
import type { Construct } from 'constructs';
import type { Deployment } from '../deployment/deployment.js';
import { grant, grantAccess } from './access.js';
import type { Warning } from './deployment.js';
import { codeFolderOf, functionsIn, propertiesOf, resourceOf } from './functions.js';
import { createGate } from './gate.js';
import { Mirror } from './mirror.js';
import { nameInStack } from './names.js';
import { runTask } from './run-task.js';
import type { Plan } from './tasks.js';
import { withTokens } from './tokens.js';

export interface Parts {
  readonly deployment: Deployment;
  /** The attached functions, which are the deployment's consumers. */
  readonly functions: readonly LambdaFunction[];
  readonly layer: LayerVersion;
  readonly gateFunction: LambdaFunction | undefined;
  readonly gatesEveryDeploy: boolean;
}

/** Checks the stage, then adds all that depends on the functions: the mirror, the grants, the gate and the layer's ARN. */
export function wireUp(scope: Construct, parts: Parts): readonly Warning[] {
  const { deployment, functions, layer } = parts;
  const mirror = deployment.settings.mirror ? new Mirror(scope, 'Mirror') : undefined;
  const code = functionsIn(Stack.of(scope)).flatMap((fn) => {
    const folder = codeFolderOf(fn);
    return folder ? { functionName: nameInStack(fn), folder } : [];
  });
  const request = { deployment, code, mirror: mirror?.request(layer.layerVersionArn, functions) };
  const plan = withTokens(runTask('plan', request, deployment.stage));
  if (plan.mirror) mirror?.add(plan.mirror, functions);
  grantAccess(functions, plan);
  const gate = addGate(scope, parts, plan);
  if (plan.layerParameter) {
    const props = { parameterName: plan.layerParameter, stringValue: layer.layerVersionArn };
    const parameter = new StringParameter(scope, 'LayerArn', props);
    if (gate) parameter.node.addDependency(gate);
  }
  return plan.warnings;
}

function addGate(scope: Construct, parts: Parts, plan: Plan): Construct | undefined {
  const { deployment, functions, layer, gateFunction } = parts;
  if (!gateFunction || functions.length === 0) return undefined;
  grant([gateFunction], Object.values(plan.statements).flat());
  const triggers = [[layer, gateFunction, ...functions].map(propertiesOf), parts.gatesEveryDeploy && randomUUID()];
  const gate = createGate(scope, gateFunction, deployment, triggers);
  for (const fn of functions) resourceOf(fn).node.addDependency(gate);
  return gate;
}

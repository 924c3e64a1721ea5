import { randomUUID } from 'node:crypto';
import { Annotations, Stack } from 'aws-cdk-lib';
import { type CfnPolicy, Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction, LayerVersion } from 'aws-cdk-lib/aws-lambda';
import { StringParameter } from 'aws-cdk-lib/aws-ssm';
import type { Construct } from 'constructs';
import { type Diagnostic, fail } from '../../lib/errors/config-error.js';
import { needsPreload } from '../../lib/runtime/preload.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Statement } from '../deployment/grants.js';
import { hasPreloadOption, isPreloaded, LOST_PRELOAD, preloadVariables } from '../deployment/preload.js';
import { codeFolderOf, functionsIn, hasLayer, nameInStack, propertiesOf, resourceOf } from './functions.js';
import { createGate } from './gate.js';
import { Mirror } from './mirror.js';
import { runTask } from './run-task.js';
import type { Plan } from './tasks.js';
import { asText, withTokens } from './tokens.js';

export interface Parts {
  readonly deployment: Deployment;
  /** The attached functions, which are the deployment's consumers. */
  readonly functions: readonly LambdaFunction[];
  readonly layer: LayerVersion;
  readonly gateFunction: LambdaFunction | undefined;
  readonly gatesEveryDeploy: boolean;
}

/** Checks the stage, then adds all that depends on the functions: the mirror, the grants, the preload and the gate. */
export function wireUp(scope: Construct, parts: Parts): readonly Diagnostic[] {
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
  addPreload(parts, plan);
  if (needsPreload(plan.preload)) warnOfLayerAlone(scope, parts);
  const gate = addGate(scope, parts, plan);
  if (plan.layerParameter) {
    const props = { parameterName: plan.layerParameter, stringValue: layer.layerVersionArn };
    const parameter = new StringParameter(scope, 'LayerArn', props);
    if (gate) parameter.node.addDependency(gate);
  }
  return plan.warnings;
}

function addPreload({ deployment, functions }: Parts, { preload }: Plan): void {
  for (const consumer of deployment.consumers) {
    const fn = functions.find((each) => nameInStack(each) === consumer.name) as LambdaFunction;
    // The consumer's own copy does not say what a token stands for.
    const environment = () => propertiesOf(fn).Environment?.Variables ?? {};
    const added = preloadVariables(preload, { ...consumer, environment: environment() });
    for (const [name, value] of Object.entries(added)) fn.addEnvironment(name, asText(value));
    if (isPreloaded(preload, consumer) && !hasPreloadOption(environment()))
      fail({ ...LOST_PRELOAD, name: fn.node.path });
  }
}

/** `addLayers(config.layer)` looks as if it would do, but only attach() adds the preload. */
function warnOfLayerAlone(scope: Construct, { functions, layer }: Parts): void {
  for (const fn of functionsIn(Stack.of(scope))) {
    if (functions.includes(fn) || fn.node.scopes.includes(scope) || !hasLayer(fn, layer)) continue;
    if (hasPreloadOption(propertiesOf(fn).Environment?.Variables)) continue;
    const message = 'stagebind: this function has the layer but will not be preloaded. Pass it to attach().';
    Annotations.of(fn).addWarningV2('stagebind:not-preloaded', message);
  }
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

const POLICY_ID = 'StagebindAccess';

/** Gives each function's role what the plan says that it needs. */
export function grantAccess(functions: readonly LambdaFunction[], { statements, mirror }: Plan): void {
  const needsOf = (name: string) => [
    ...(statements[name] ?? []),
    ...(mirror?.readers.includes(name) ? mirror.readerStatements : []),
  ];
  for (const role of new Set(functions.map((fn) => fn.role))) {
    const sharing = functions.filter((fn) => fn.role === role);
    grant(sharing, sharing.map(nameInStack).flatMap(needsOf));
  }
}

/**
 * Gives functions that share a role one policy, before any of them is deployed. It is not the role's default policy,
 * because the role may belong to another stack, where the mirror's bucket is unknown.
 */
export function grant(functions: readonly LambdaFunction[], statements: readonly Statement[]): void {
  const [first] = functions;
  if (!first?.role || statements.length === 0) return;
  const distinct = [...new Map(statements.map((each) => [JSON.stringify(each), each])).values()];
  const policy = new Policy(first, POLICY_ID, { statements: distinct.map(toPolicyStatement) });
  first.role.attachInlinePolicy(policy);

  // A role that CDK may not change ignores a policy without a word.
  const stack = Stack.of(first);
  if (stack.resolve((policy.node.defaultChild as CfnPolicy).roles)?.length) {
    for (const fn of functions) resourceOf(fn).node.addDependency(policy);
    return;
  }
  const needed = JSON.stringify(stack.resolve(policy.document).Statement, null, 2);
  Annotations.of(first).addWarningV2('stagebind:role', `stagebind cannot change this role. It needs:\n${needed}`);
}

function toPolicyStatement({ Action, Resource, Condition }: Statement & { Condition?: object }): PolicyStatement {
  return new PolicyStatement({ actions: Action, resources: Resource.map(asText), conditions: { ...Condition } });
}

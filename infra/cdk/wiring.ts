import { randomUUID } from 'node:crypto';
import { Annotations, Aws, type CfnResource, CfnRule, Fn, Stack, Token } from 'aws-cdk-lib';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction, LayerVersion } from 'aws-cdk-lib/aws-lambda';
import { StringParameter } from 'aws-cdk-lib/aws-ssm';
import type { Construct } from 'constructs';
import { type Diagnostic, fail } from '../../lib/errors/config-error.js';
import { needsPreload } from '../../lib/runtime/preload.js';
import type { Deployment } from '../deployment/deployment.js';
import { keyInOtherAccount, regionOfKey, writeKeyOf } from '../deployment/keys.js';
import { hasPreloadOption, isPreloaded, LOST_PRELOAD, preloadVariables } from '../deployment/preload.js';
import { type StackValue, waitsFor } from '../deployment/stack-values.js';
import { dependsOnAny } from '../deployment/template.js';
import { resolvedProperties } from './cdk-internals.js';
import {
  codeFolderOf,
  functionsIn,
  hasLayer,
  nameInStack,
  propertiesOf,
  referencesOf,
  resourceOf,
} from './functions.js';
import { createGate } from './gate.js';
import { grant, grantAccess } from './grants.js';
import { Mirror } from './mirror.js';
import { runTask } from './run-task.js';
import { logicalIdOf, StackResources } from './stack-resources.js';
import type { Plan } from './tasks.js';
import { asText, type Opaque, withTokens } from './tokens.js';

export interface Parts {
  readonly deployment: Deployment;
  /** The attached functions, which are the deployment's consumers. */
  readonly functions: readonly LambdaFunction[];
  readonly layer: LayerVersion;
  readonly gateFunction: LambdaFunction | undefined;
  readonly publisherRole: IRole | string | undefined;
  readonly importVariables: readonly string[];
}

/** Checks the stage, then adds all that depends on the functions: the mirror, the grants, the preload and the gate. */
export function wireUp(scope: Construct, parts: Parts): readonly Diagnostic[] {
  const { deployment, functions, layer } = parts;
  const stack = Stack.of(scope);
  const resources = new StackResources(stack);
  const waiting = functions.map((fn) => logicalIdOf(resourceOf(fn)));
  const references = functions.map((fn) => referencesOf(fn, parts.importVariables));
  // The functions wait for the gate, so it cannot wait for what is made from one of them.
  const ofGate = references.map((all) =>
    Object.fromEntries(Object.entries(all).filter(([, value]) => !dependsOnAny(value, waiting, resources.lookUp))),
  );
  const consumersWith = (added: typeof references) =>
    deployment.consumers.map((each, at) => ({ ...each, environment: { ...each.environment, ...added[at] } }));

  const mirror = deployment.settings.mirror ? new Mirror(scope, 'Mirror') : undefined;
  const stackValues = resources.values;
  const request = {
    deployment: { ...deployment, consumers: consumersWith(references), stackValues },
    gated: consumersWith(ofGate),
    code: codeIn(stack),
    mirror: mirror?.request(layer.layerVersionArn, functions, parts.publisherRole),
  };
  const plan = withTokens(runTask('plan', request, deployment.stage));
  const waits = waitsFor(stackValues, plan.locations, waiting, resources.lookUp);
  const first = resources.constructsOf(waits.first);
  if (plan.mirror) mirror?.add(plan.mirror, functions, first, waits.later);
  grantAccess(functions, plan);
  addPreload(parts, plan);
  if (needsPreload(plan.preload)) warnOfLayerAlone(scope, parts);
  const gate = addGate(scope, parts, plan, { first, later: waits.later, references: ofGate });
  if (plan.layerParameter) {
    const props = { parameterName: plan.layerParameter, stringValue: layer.layerVersionArn };
    const parameter = new StringParameter(scope, 'LayerArn', props);
    if (gate) parameter.node.addDependency(gate);
  }
  return [...plan.warnings, ...(mirror ? guardKey(mirror, deployment) : [])];
}

function codeIn(stack: Stack): { functionName: string; folder: string }[] {
  return functionsIn(stack).flatMap((fn) => {
    const folder = codeFolderOf(fn);
    return folder ? { functionName: nameInStack(fn), folder } : [];
  });
}

/** In a stack with no fixed region or account, only the deploy knows whether the mirror's key is of its own. */
function guardKey(mirror: Construct, { settings, region }: Deployment): Diagnostic[] {
  const key = writeKeyOf(settings);
  const keyRegion = regionOfKey(key);
  if (keyRegion && !region) {
    const assertDescription = `stagebind: kmsKey is a key of ${keyRegion}. If it only decrypts, move it to decryptKeys.`;
    new CfnRule(mirror, 'KeyRegion', {
      assertions: [{ assert: Fn.conditionEquals(Aws.REGION, keyRegion), assertDescription }],
    });
  }
  const { account } = Stack.of(mirror);
  return keyInOtherAccount(key, Token.isUnresolved(account) ? process.env.CDK_DEFAULT_ACCOUNT : account);
}

function addPreload({ deployment, functions }: Parts, plan: Plan): void {
  for (const consumer of deployment.consumers) {
    const fn = functions.find((each) => nameInStack(each) === consumer.name) as LambdaFunction;
    // The consumer's own copy does not say what a token stands for.
    const environment = () => propertiesOf(fn).Environment?.Variables ?? {};
    const added = preloadVariables(plan, { ...consumer, environment: environment() });
    for (const [name, value] of Object.entries(added)) fn.addEnvironment(name, asText(value));
    if (isPreloaded(plan.preload, consumer) && !hasPreloadOption(environment()))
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

/** What the gate needs of the stack's other resources. */
interface GateInputs {
  readonly first: readonly CfnResource[];
  readonly later: readonly StackValue[];
  /** For each function, the variables that name its imports. */
  readonly references: readonly Record<string, Opaque>[];
}

function addGate(scope: Construct, parts: Parts, plan: Plan, inputs: GateInputs): Construct | undefined {
  const { deployment, functions, layer, gateFunction } = parts;
  if (!gateFunction || functions.length === 0) return undefined;
  grant([gateFunction], plan.gateStatements);
  const checked = [...[layer, gateFunction, ...functions].map(resourceOf), ...inputs.first];
  const triggers = [checked.map(resolvedProperties), deployment.settings.gate === 'always' && randomUUID()];
  const byFunction = functions.map((fn, at) => [nameInStack(fn), withTokens(inputs.references[at] ?? {})] as const);
  const variables = Object.fromEntries(byFunction.filter(([, own]) => Object.keys(own).length > 0));
  const gate = createGate(scope, gateFunction, { ...deployment, stackValues: inputs.later }, triggers, variables);
  gate.node.addDependency(...inputs.first);
  for (const fn of functions) resourceOf(fn).node.addDependency(gate);
  return gate;
}

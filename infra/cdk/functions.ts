import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Annotations, Aspects, AssetStaging, type CfnResource, Lazy, Stack, Stage, Token } from 'aws-cdk-lib';
import { Function as LambdaFunction, type LayerVersion, Runtime, RuntimeFamily } from 'aws-cdk-lib/aws-lambda';
import type { Construct, IConstruct } from 'constructs';
import { fail } from '../../lib/errors/config-error.js';
import { codeInFolder, usesStagebind } from '../check/function-code.js';
import { type Consumer, type DeclaredVariables, type Deployment, splitVariables } from '../deployment/deployment.js';
import { demandNodeRuntime } from '../deployment/lambda.js';
import { resolvedProperties } from './cdk-internals.js';
import type { Opaque } from './tokens.js';

/** Spelled out, since older versions of CDK have no constant for it. */
export const NODE_24 = new Runtime('nodejs24.x', RuntimeFamily.NODEJS);

export interface FunctionProperties {
  readonly Environment?: { readonly Variables?: Record<string, unknown> };
  readonly Handler?: string;
  readonly Layers?: readonly unknown[];
  readonly Timeout?: unknown;
  readonly VpcConfig?: unknown;
}

export const resourceOf = (construct: Construct): CfnResource => construct.node.defaultChild as CfnResource;

export function checkCanTakeLayer(fn: LambdaFunction): void {
  const refuse = (message: string, hint: string) =>
    fail({ code: 'option', name: fn.node.path, message, hints: [hint] });
  if (!fn.addLayers || !fn.node.defaultChild)
    refuse('is not a function that this app defines', 'attach it where it is defined');
  const { family, name } = fn.runtime;
  if (family !== RuntimeFamily.NODEJS)
    refuse('is not a Node.js function that is deployed as a zip', 'for an image, copy in what `stagebind build` makes');
  demandNodeRuntime(fn.node.path, name, ['set its `runtime`']);
}

export const propertiesOf = (construct: Construct): FunctionProperties => resolvedProperties(resourceOf(construct));

export const functionsIn = (stack: Stack): LambdaFunction[] =>
  stack.node
    .findAll()
    .filter((each) => each instanceof LambdaFunction)
    .filter((fn) => Stack.of(fn) === stack);

/** The folder that CDK will zip. When it skips bundling or staging, it names the source instead, which does not count. */
export function codeFolderOf(fn: LambdaFunction): string | undefined {
  const path = fn.node.findAll().find((child) => child instanceof AssetStaging)?.absoluteStagedPath;
  const outdir = resolve(Stage.of(fn)?.assetOutdir ?? '');
  const isStaged = path?.startsWith(outdir + sep) && statSync(path, { throwIfNoEntry: false })?.isDirectory();
  return isStaged ? path : undefined;
}

export function hasLayer(fn: LambdaFunction, layer: LayerVersion): boolean {
  const arn = Stack.of(fn).resolve(layer.layerVersionArn);
  return propertiesOf(fn).Layers?.some((each) => isDeepStrictEqual(each, arn)) ?? false;
}

/** A function's variables. One that only CloudFormation knows is `{}`, which counts as set. */
export function variablesOf(fn: LambdaFunction): DeclaredVariables {
  const isKnown = (value: unknown) => typeof value !== 'object' && !String(value).includes('{{resolve:');
  const entries = Object.entries(propertiesOf(fn).Environment?.Variables ?? {})
    .filter(([, value]) => Object(value).Ref !== 'AWS::NoValue')
    .map(([name, value]) => [name, isKnown(value) ? value : {}] as const);
  // CDK's own order changes once a function has a version.
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

const LAMBDA_TIMEOUT = 3;

export function lambdaSettingsOf(fn: LambdaFunction): Pick<Consumer, 'timeout' | 'isInVpc'> {
  const { Timeout = LAMBDA_TIMEOUT, VpcConfig } = propertiesOf(fn);
  return { timeout: Number(Timeout) || undefined, isInVpc: VpcConfig !== undefined };
}

/** Those of these variables that only CloudFormation knows, each as the template has it now and as a token. */
export function referencesOf(fn: LambdaFunction, names: readonly string[]): Record<string, Opaque> {
  const written = (name: string) => propertiesOf(fn).Environment?.Variables?.[name];
  const deferred = splitVariables(variablesOf(fn)).deferred.filter((name) => names.includes(name));
  // The token is resolved last of all, because only then does a reference to another stack become an import.
  const tokenOf = (name: string) => Token.asString(Lazy.uncachedAny({ produce: () => written(name) }));
  const asObject = (value: unknown) => (typeof value === 'object' ? value : { 'Fn::Join': ['', [value]] });
  return Object.fromEntries(deferred.map((name) => [name, { ...asObject(written(name)), cdkToken: tokenOf(name) }]));
}

/** A construct's path below its stack. */
export const nameInStack = (construct: Construct): string =>
  construct.node.path.slice(Stack.of(construct).node.path.length + 1);

export const hashOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');

// After the aspects that change functions (200 and 500), and before those that only look (1000).
const PRIORITY = 900;

/** Runs `task` once during synth, when the other aspects have been to every function of the stack. */
export function afterFunctionsAreVisited(stack: Stack, task: () => void): void {
  // The stack is visited first, and a function's resource after the function.
  let unvisited: Set<IConstruct> | undefined;
  const visit = (construct: IConstruct) => {
    unvisited ??= new Set([stack, ...functionsIn(stack).map(resourceOf)]);
    if (unvisited.delete(construct) && unvisited.size === 0) task();
  };
  Aspects.of(stack).add({ visit }, { priority: PRIORITY });
}

/** A function that bundles the schema deploys well without attach(), and then runs on the schema's defaults. */
export function warnOfUnattached(stack: Stack, deployment: Deployment): void {
  for (const fn of functionsIn(stack)) {
    const { Layers = [], Handler = '' } = propertiesOf(fn);
    const folder = codeFolderOf(fn);
    if (Layers.length > 0 || !folder || !usesStagebind(deployment, codeInFolder(folder), Handler)) continue;
    const message = 'stagebind: this function uses stagebind but has no layer. Pass it to attach().';
    Annotations.of(fn).addWarningV2('stagebind:unattached', message);
  }
}

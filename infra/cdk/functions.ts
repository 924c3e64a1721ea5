import { statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { AssetStaging, type CfnResource, Stack, Stage } from 'aws-cdk-lib';
import { Function as LambdaFunction, type LayerVersion, Runtime, RuntimeFamily } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { fail } from '../../lib/errors/config-error.js';
import type { DeclaredVariables } from '../deployment/deployment.js';
import { demandNodeRuntime } from '../deployment/node-runtime.js';
import { resolvedProperties } from './cdk-internals.js';

/** Spelled out, since older versions of CDK have no constant for it. */
export const NODE_24 = new Runtime('nodejs24.x', RuntimeFamily.NODEJS);

export interface FunctionProperties {
  readonly Environment?: { readonly Variables?: Record<string, unknown> };
  readonly Handler?: string;
  readonly Layers?: readonly unknown[];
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

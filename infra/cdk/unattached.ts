import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Annotations, type Stack } from 'aws-cdk-lib';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { RUNTIME_MARK } from '../layer/layer-files.js';
import { codeFolderOf, functionsIn, propertiesOf } from './functions.js';

/** A function that bundles the schema deploys well without attach(), and then runs on the schema's defaults. */
export function warnOfUnattached(stack: Stack): void {
  for (const fn of functionsIn(stack)) {
    if (propertiesOf(fn).Layers?.length || !bundlesStagebind(fn)) continue;
    const message = 'stagebind: this function uses stagebind but has no layer. Pass it to attach().';
    Annotations.of(fn).addWarningV2('stagebind:unattached', message);
  }
}

function bundlesStagebind(fn: LambdaFunction): boolean {
  const folder = codeFolderOf(fn);
  const bundles = folder ? ['index.js', 'index.mjs'].map((name) => join(folder, name)) : [];
  return bundles.some((path) => existsSync(path) && readFileSync(path).includes(RUNTIME_MARK));
}

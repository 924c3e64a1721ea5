import { Annotations, type Stack } from 'aws-cdk-lib';
import { codeInFolder, usesStagebind } from '../check/function-code.js';
import type { Deployment } from '../deployment/deployment.js';
import { codeFolderOf, functionsIn, propertiesOf } from './functions.js';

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

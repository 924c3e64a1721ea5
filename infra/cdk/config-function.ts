import { Duration } from 'aws-cdk-lib';
import { Code, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import { handler } from '../init/starter-files.js';
import { withFolder } from './assets.js';
import { NODE_24 } from './functions.js';

/** The function that serves the bound config, if the settings ask for one. */
export function createConfigFunction(scope: Construct, deployment: Deployment): LambdaFunction | undefined {
  const { configFunction } = deployment.settings;
  if (!configFunction) return undefined;
  const files = { 'index.js': Buffer.from(handler(moduleName(deployment))).toString('base64') };
  return withFolder(scope, files, (folder) => {
    return new LambdaFunction(scope, configFunction.name, {
      description: `Serves the config of ${deployment.service}, stage ${deployment.stage}`,
      code: Code.fromAsset(folder),
      handler: 'index.handler',
      runtime: NODE_24,
      memorySize: 512,
      timeout: Duration.seconds(10),
      environment: configFunction.allowReveal ? { STAGEBIND_ALLOW_REVEAL: 'true' } : {},
    });
  });
}

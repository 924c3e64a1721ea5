import { CfnResource, Duration } from 'aws-cdk-lib';
import { type IRole, Role } from 'aws-cdk-lib/aws-iam';
import { Code, type ILayerVersion, Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { Deployment } from '../deployment/deployment.js';
import { artifactFolder } from '../package-files.js';
import { hashOf, NODE_24 } from './functions.js';
import type { GateProperties } from './gate-handler.js';

const TIMEOUT_SECONDS = 120;

export function createGateFunction(
  scope: Construct,
  layer: ILayerVersion,
  role: IRole | string | undefined,
): LambdaFunction {
  return new LambdaFunction(scope, 'GateFunction', {
    description: 'Checks the config against SSM during a deploy',
    code: Code.fromAsset(artifactFolder('gate')),
    handler: 'index.handler',
    runtime: NODE_24,
    memorySize: 512,
    timeout: Duration.seconds(TIMEOUT_SECONDS),
    layers: [layer],
    role: typeof role === 'string' ? Role.fromRoleArn(scope, 'GateRole', role) : role,
  });
}

/**
 * The resource that runs the gate. Its logical id is a hash of `triggers`, so a change makes a new resource rather than
 * updating this one. A rollback then only deletes the new one, which always succeeds. An update would be undone by
 * another update, and that would fail on the same bad value and leave the stack stuck.
 */
export function createGate(
  scope: Construct,
  fn: LambdaFunction,
  deployment: Deployment,
  triggers: unknown,
  variables: Readonly<Record<string, object>>,
): CfnResource {
  const { service, stage, settings, consumers, stackValues } = deployment;
  const described = JSON.stringify({
    service,
    stage,
    settings: { module: settings.module },
    environment: {},
    consumers: consumers.map(({ name, environment, configs, preload }) => ({ name, environment, configs, preload })),
    stackValues,
  });
  const fingerprint = hashOf([described, triggers]);
  const properties: GateProperties = {
    Deployment: described,
    Fingerprint: fingerprint,
    Role: fn.role?.roleArn,
    ...(Object.keys(variables).length > 0 && { Variables: variables }),
  };
  const gate = new CfnResource(scope, `Gate${fingerprint.slice(0, 12)}`, {
    type: 'Custom::StagebindGate',
    // Time for Lambda's two retries. By default, a function that cannot start would hold the stack for an hour.
    properties: { ServiceToken: fn.functionArn, ServiceTimeout: 5 * TIMEOUT_SECONDS, ...properties },
  });
  gate.node.addDependency(fn);
  return gate;
}

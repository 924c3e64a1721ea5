import { meaningsOf } from '../../../lib/remote/ssm/location.js';
import { type Deployment, plainConsumer, withoutReferences } from '../../deployment/deployment.js';
import { statementsFor } from '../../deployment/grants.js';
import type { Stage } from '../../deployment/stage.js';
import type { LayerFiles } from '../../layer/layer-files.js';
import { artifactFiles } from '../../package-files.js';
import { DEPLOYMENT_FILE, mirroredLocations, mirrorReaders } from '../scope.js';
import { keyGrant, mirrorKeyArn, mirrorUrl, objectArn, publisherArns } from './bucket.js';
import { arnOf, type LogicalId, policy, type Resource, ref, sub } from './template.js';

export interface PublisherParts {
  readonly id: LogicalId;
  /** The `Code` of a function whose zip holds `publisherFiles(stage)`. */
  readonly code: unknown;
  /** The ARN of the stage's layer. */
  readonly layer: unknown;
  /** A role of the user's, in place of one that the stack makes. */
  readonly role?: { readonly arn: unknown; readonly name: unknown } | undefined;
}

/** In seconds. A deploy may have to wait for a push to end, for new permissions, and for a new bucket to settle. */
export const PUBLISHER_TIMEOUT = 900;

/** The function, its role and log, and the two rules that run it. */
export function publisherResources(stage: Stage, parts: PublisherParts): Record<string, Resource> {
  const { id } = parts;
  return {
    [id('Logs')]: { Type: 'AWS::Logs::LogGroup', Properties: { RetentionInDays: 30 } },
    ...readAccess(stage, parts),
    [id('WriteAccess')]: writeAccess(stage, parts),
    [id('Publisher')]: publisher(stage, parts),
    ...trigger(id, 'Changes', { EventPattern: changePattern(stage) }),
    ...trigger(id, 'Schedule', { ScheduleExpression: 'rate(5 minutes)' }),
  };
}

function publisher(stage: Stage, { id, code, layer, role }: PublisherParts): Resource {
  const Role = role?.arn ?? arnOf(id('Role'));
  const Variables = {
    STAGEBIND_MIRROR: mirrorUrl(id),
    STAGEBIND_MIRROR_KEY: mirrorKeyArn(stage, id),
    STAGEBIND_ROLE: Role,
  };
  return {
    Type: 'AWS::Lambda::Function',
    ...(role && { DependsOn: [id('ReadAccess')] }),
    Properties: {
      Description: `Publishes the config mirror of ${stage.deployment.service}, stage ${stage.deployment.stage}`,
      Code: code,
      Handler: 'index.handler',
      Runtime: 'nodejs24.x',
      MemorySize: 512,
      Timeout: PUBLISHER_TIMEOUT,
      Layers: [layer],
      Role,
      Environment: { Variables },
      LoggingConfig: { LogGroup: ref(id('Logs')) },
    },
  };
}

const allow = (Action: string[], ...Resource: unknown[]) => ({ Effect: 'Allow', Action, Resource });

function readAccess(stage: Stage, parts: PublisherParts): Record<string, Resource> {
  const { id, role } = parts;
  // It is not told the names that only CloudFormation knows, and so is granted none of them.
  const checked = [plainConsumer(stage.deployment), ...mirrorReaders(stage)].map((consumer) => ({
    ...consumer,
    environment: withoutReferences(consumer.environment),
  }));
  const statements = [
    allow(['logs:CreateLogStream', 'logs:PutLogEvents'], arnOf(id('Logs'))),
    ...statementsFor(stage, checked),
    // Without ListBucket, S3 says "denied" of an object that is absent.
    allow(['s3:ListBucket', 's3:ListBucketVersions'], arnOf(id('Bucket'))),
    allow(['s3:GetObject', 's3:GetObjectVersion'], ...publisherArns(id)),
    allow(['s3:DeleteObject', 's3:DeleteObjectVersion'], objectArn(id, '*')),
    keyGrant(stage, id, 'kms:Decrypt'),
  ];
  if (role) return { [id('ReadAccess')]: policyOfRole(parts, 'read-and-clean', statements) };
  const trust = { Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' };
  const Properties = {
    AssumeRolePolicyDocument: policy([trust]),
    Policies: [{ PolicyName: 'read-and-clean', PolicyDocument: policy(statements) }],
  };
  return { [id('Role')]: { Type: 'AWS::IAM::Role', Properties } };
}

/** Apart from the role, so that a removal takes it away first: a late run cannot then refill the emptied bucket. */
function writeAccess(stage: Stage, parts: PublisherParts): Resource {
  const { id } = parts;
  const statements = [allow(['s3:PutObject'], ...publisherArns(id)), keyGrant(stage, id, 'kms:GenerateDataKey')];
  return { ...policyOfRole(parts, 'write', statements), DependsOn: [id('Cleanup')] };
}

function policyOfRole({ id, role }: PublisherParts, name: string, statements: readonly object[]): Resource {
  // Other stacks may use the user's role too, and a policy of the same name would replace this one. No two buckets have one name.
  const PolicyName = role ? sub(`${name}-\${${id('Bucket')}}`) : name;
  return {
    Type: 'AWS::IAM::Policy',
    Properties: { PolicyName, Roles: [role?.name ?? ref(id('Role'))], PolicyDocument: policy(statements) },
  };
}

function trigger(id: LogicalId, name: string, when: object): Record<string, Resource> {
  const publisher = arnOf(id('Publisher'));
  return {
    [id(name)]: {
      Type: 'AWS::Events::Rule',
      DependsOn: [id('WriteAccess')],
      Properties: { ...when, State: 'ENABLED', Targets: [{ Id: 'publisher', Arn: publisher }] },
    },
    [id(`${name}Permission`)]: {
      Type: 'AWS::Lambda::Permission',
      Properties: {
        Action: 'lambda:InvokeFunction',
        FunctionName: publisher,
        Principal: 'events.amazonaws.com',
        SourceArn: arnOf(id(name)),
      },
    },
  };
}

/** The publisher writes nothing to SSM, so it cannot set itself off. Other accounts and regions send no events here. */
function changePattern(stage: Stage): object {
  const names = mirroredLocations(stage).flatMap((location) => {
    const { path, parameter } = meaningsOf(location);
    return [...(path ? [{ prefix: path }] : []), ...(parameter ? [parameter.replace(/^arn:.*?:parameter/, '')] : [])];
  });
  return { source: ['aws.ssm'], 'detail-type': ['Parameter Store Change'], detail: { name: names } };
}

/** What goes into the publisher's zip. The functions' variables would not fit into its own 4 KB, so they are a file. */
export function publisherFiles(stage: Stage): LayerFiles {
  return { ...artifactFiles('publisher'), [DEPLOYMENT_FILE]: Buffer.from(describeForPublisher(stage)) };
}

/** As much of a deployment as it takes to check it, as JSON. It is the same on every machine. */
export function describeForPublisher(stage: Stage): string {
  const { deployment } = stage;
  const described: Omit<Deployment, 'root'> = {
    service: deployment.service,
    stage: deployment.stage,
    settings: { module: deployment.settings.module },
    environment: withoutReferences(deployment.environment),
    consumers: mirrorReaders(stage).map(({ name, configs, environment }) => ({
      name,
      configs,
      environment: withoutReferences(environment),
    })),
  };
  return JSON.stringify(described);
}

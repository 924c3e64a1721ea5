import { HEARTBEAT_SUFFIX } from '../../../lib/remote/mirror/format.js';
import { keyArn, type Statement } from '../../deployment/grants.js';
import { writeKeyOf } from '../../deployment/keys.js';
import type { Stage } from '../../deployment/stage.js';
import { TURN_SUFFIX } from '../scope.js';
import { arnOf, type LogicalId, policy, type Resource, ref, sub } from './template.js';

const OBJECT_KEY = 'parameters.json';
/** How long a replaced state can be rolled back to, and so also how long an old secret is kept. */
export const HISTORY_DAYS = 30;

export const mirrorUrl = (id: LogicalId) => sub(`s3://\${${id('Bucket')}}/${OBJECT_KEY}`);
export const objectArn = (id: LogicalId, key: string) => sub(`\${${id('Bucket')}.Arn}/${key}`);
/** The mirror and its heartbeat. */
export const mirrorArns = (id: LogicalId) => [objectArn(id, OBJECT_KEY), objectArn(id, OBJECT_KEY + HEARTBEAT_SUFFIX)];
/** Those, and the object by which the publisher's runs take turns. */
export const publisherArns = (id: LogicalId) => [...mirrorArns(id), objectArn(id, OBJECT_KEY + TURN_SUFFIX)];

/** The first `kmsKey`, or else the key that the stack makes. */
export function mirrorKeyArn(stage: Stage, id: LogicalId): unknown {
  const given = givenKey(stage);
  return given ? keyArn(given) : arnOf(id('Key'));
}

const givenKey = ({ deployment }: Stage) => writeKeyOf(deployment.settings);

/** Lets a role use the key on the mirror's bucket, and on nothing else that the key encrypts. */
export function keyGrant(stage: Stage, id: LogicalId, action: string): Statement & { Condition: object } {
  // With a bucket key, S3 names the bucket to KMS instead of the object.
  const Condition = {
    StringEquals: { 'kms:EncryptionContext:aws:s3:arn': [arnOf(id('Bucket')), ...publisherArns(id)] },
  };
  return { Effect: 'Allow', Action: [action], Resource: [mirrorKeyArn(stage, id)], Condition };
}

export function bucketResources(
  stage: Stage,
  id: LogicalId,
  readerRoles: readonly unknown[],
): Record<string, Resource> {
  return {
    ...(givenKey(stage) ? {} : { [id('Key')]: ownKey(stage) }),
    [id('Bucket')]: bucket(mirrorKeyArn(stage, id)),
    [id('BucketPolicy')]: bucketPolicy(stage, id, readerRoles),
  };
}

function ownKey({ deployment: { service, stage } }: Stage): Resource {
  const account = { AWS: sub('arn:${AWS::Partition}:iam::${AWS::AccountId}:root') };
  return {
    Type: 'AWS::KMS::Key',
    Properties: {
      Description: `Encrypts the config mirror of ${service}, stage ${stage}`,
      // KMS's usual policy: it lets nobody in by itself, and leaves the choice to the account's IAM policies.
      KeyPolicy: policy([{ Effect: 'Allow', Principal: account, Action: 'kms:*', Resource: '*' }]),
      EnableKeyRotation: true,
      PendingWindowInDays: 7,
    },
  };
}

function bucket(key: unknown): Resource {
  const encryption = {
    ServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: key },
    // Without it, every cold start would count against KMS's quota.
    BucketKeyEnabled: true,
  };
  const expiry = {
    Status: 'Enabled',
    NoncurrentVersionExpiration: { NoncurrentDays: HISTORY_DAYS },
    ExpiredObjectDeleteMarker: true,
  };
  return {
    Type: 'AWS::S3::Bucket',
    Properties: {
      BucketEncryption: { ServerSideEncryptionConfiguration: [encryption] },
      VersioningConfiguration: { Status: 'Enabled' },
      LifecycleConfiguration: { Rules: [expiry] },
      OwnershipControls: { Rules: [{ ObjectOwnership: 'BucketOwnerEnforced' }] },
      PublicAccessBlockConfiguration: {
        BlockPublicAcls: true,
        BlockPublicPolicy: true,
        IgnorePublicAcls: true,
        RestrictPublicBuckets: true,
      },
    },
  };
}

function deny(Sid: string, Action: string[], Condition: object, Resource: unknown[]): object {
  return { Sid, Effect: 'Deny', Principal: '*', Action, Resource, Condition };
}

/** A write can use no other encryption, so a writer needs the key as well as the bucket. */
function bucketPolicy(stage: Stage, id: LogicalId, readerRoles: readonly unknown[]): Resource {
  const [algorithm, keyId] = ['s3:x-amz-server-side-encryption', 's3:x-amz-server-side-encryption-aws-kms-key-id'];
  const objects = [objectArn(id, '*')];
  const otherKey = { Null: { [algorithm]: 'false' }, ArnNotEquals: { [keyId]: mirrorKeyArn(stage, id) } };
  const statements = [
    deny('TlsOnly', ['s3:*'], { Bool: { 'aws:SecureTransport': 'false' } }, [arnOf(id('Bucket')), ...objects]),
    deny('NoOtherKey', ['s3:PutObject'], otherKey, objects),
    deny('NoKeyOfTheWriter', ['s3:PutObject'], { Null: { [`${algorithm}-customer-algorithm`]: 'false' } }, objects),
    ...denyWrites(id, readerRoles),
  ];
  return {
    Type: 'AWS::S3::BucketPolicy',
    Properties: { Bucket: ref(id('Bucket')), PolicyDocument: policy(statements) },
  };
}

/** For the bucket's policy: keeps the functions from writing, whatever else their roles allow. */
export function denyWrites(id: LogicalId, roles: readonly unknown[], suffix = ''): object[] {
  const actions = ['s3:PutObject', 's3:DeleteObject', 's3:DeleteObjectVersion', 's3:GetObjectVersion'];
  const Condition = { ArnEquals: { 'aws:PrincipalArn': roles } };
  return roles.length > 0 ? [deny(`FunctionsOnlyRead${suffix}`, actions, Condition, [objectArn(id, '*')])] : [];
}

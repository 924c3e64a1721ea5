import { createHash } from 'node:crypto';
import { fail } from '../../../lib/errors/config-error.js';
import type { Statement } from '../../deployment/grants.js';
import { keyInOtherRegion, writeKeyOf } from '../../deployment/keys.js';
import type { Stage } from '../../deployment/stage.js';
import { ownerOfArn } from '../../deployment/template.js';
import { mirroredLocations, urlParameter } from '../scope.js';
import { bucketResources, keyGrant, mirrorArns, mirrorKeyArn, mirrorUrl } from './bucket.js';
import { describeForPublisher, PUBLISHER_TIMEOUT, type PublisherParts, publisherResources } from './publisher.js';
import { arnOf, type LogicalId, type Resource, ref, sub } from './template.js';

/** What each function of `mirrorReaders(stage)` needs, beside its access to SSM. */
export interface MirrorAccess {
  /** The value of its STAGEBIND_MIRROR. */
  readonly location: object;
  readonly readerStatements: Statement[];
  /** The resource that it must depend on, so that the object is there before the function is. */
  readonly publishedId: string;
}

export interface MirrorParts extends PublisherParts {
  /** The ARNs of the functions' roles, which the bucket keeps from writing whatever else they are allowed. */
  readonly readerRoles?: readonly unknown[];
}

export function mirrorAccess(stage: Stage, id: LogicalId): MirrorAccess {
  return {
    location: mirrorUrl(id),
    readerStatements: [
      { Effect: 'Allow', Action: ['s3:GetObject'], Resource: mirrorArns(id) },
      keyGrant(stage, id, 'kms:Decrypt'),
    ],
    publishedId: id('Published'),
  };
}

/** All that the mirror adds to a stack, as plain CloudFormation. */
export function mirrorResources(
  stage: Stage,
  parts: MirrorParts,
): MirrorAccess & { resources: Record<string, Resource> } {
  checkLocations(stage);
  const { settings, region } = stage.deployment;
  const [wrongKey] = keyInOtherRegion(writeKeyOf(settings), region);
  if (wrongKey) fail(wrongKey);
  const { id, layer, readerRoles = [] } = parts;
  const runPublisher = (DependsOn: string[], properties: object): Resource => ({
    Type: 'AWS::CloudFormation::CustomResource',
    DependsOn,
    // Time for Lambda's two retries. By default, a publisher that cannot start would hold the stack for an hour.
    Properties: { ServiceToken: arnOf(id('Publisher')), ServiceTimeout: 4 * PUBLISHER_TIMEOUT, ...properties },
  });
  // CloudFormation runs the publisher again only when a property changes, so all that decides the object is one.
  const functions = createHash('sha256').update(describeForPublisher(stage)).digest('hex');
  const inputs = { Layer: layer, Key: mirrorKeyArn(stage, id), Functions: functions };
  // Nothing waits for the bucket's policy: it names the functions' roles, and a role may in turn name a function.
  const resources = {
    ...bucketResources(stage, id, readerRoles),
    ...publisherResources(stage, { ...parts, role: parts.role ?? roleOf(settings.publisherRole) }),
    [id('Cleanup')]: runPublisher([id('Bucket')], { Task: 'cleanup' }),
    [id('Published')]: runPublisher([id('WriteAccess'), id('ChangesPermission')], { Task: 'publish', ...inputs }),
    [id('Url')]: {
      Type: 'AWS::SSM::Parameter',
      DependsOn: [id('Published')],
      Properties: { Name: urlParameter(stage.deployment), Type: 'String', Value: mirrorUrl(id) },
    },
  };
  return { resources, ...mirrorAccess(stage, id) };
}

const nameInArn = (arn: unknown) => /:role\/(?:.*\/)?(.+)$/.exec(String(Object(arn)['Fn::Sub'] ?? arn))?.[1];

/** A policy is attached to a role by the role's name. */
function roleOf(arn: string | object | undefined): PublisherParts['role'] {
  if (arn === undefined) return undefined;
  const owner = ownerOfArn(arn);
  if (owner) return { arn, name: ref(owner) };
  const name = nameInArn(arn);
  if (name) return { arn, name: name.includes('${') ? sub(name) : name };
  return fail({ code: 'option', name: 'publisherRole', message: "must be a role's ARN, as text, a !Sub or a !GetAtt" });
}

/** The bucket's policy denies writes to the functions' roles. */
export function refuseSharedRole(publisherRole: unknown, readerRoles: readonly unknown[]): void {
  const identityOf = (arn: unknown) => ownerOfArn(arn) ?? nameInArn(arn) ?? JSON.stringify(arn);
  if (!publisherRole || !readerRoles.map(identityOf).includes(identityOf(publisherRole))) return;
  const message = "is also a function's role, which may not write the mirror";
  fail({ code: 'option', name: 'publisherRole', message, hints: ['give the publisher a role of its own'] });
}

function checkLocations(stage: Stage): void {
  const refuse = (message: string) => fail({ code: 'option', name: 'mirror', message });
  const locations = mirroredLocations(stage);
  if (locations.length === 0) refuse('is on, but this stage reads nothing from Parameter Store');
  const parameter = urlParameter(stage.deployment);
  const around = locations.find(({ name }) => parameter.startsWith(name.replace(/\/?$/, '/')));
  if (around) refuse(`keeps its address in ${parameter}, which lies inside the config path ${around.name}`);
}

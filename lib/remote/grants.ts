import { isArn } from './aws/arn.js';
import type { Grant, RemoteLocation } from './remote-source.js';
import { hasSsmReference, SSM_REFERENCE } from './secrets-manager/fetch.js';
import { isPublic, meaningsOf, resourceOf } from './ssm/location.js';

/** The least that lets a role read a location. */
export function grantsFor(location: RemoteLocation): Grant[] {
  return location.kind === 'path' ? parameterGrants(location) : secretGrants(location);
}

export function parameterGrants(location: RemoteLocation): Grant[] {
  const { path, parameter } = meaningsOf(location);
  const on = (name: string): Grant['resource'] =>
    isArn(name) ? name : { service: 'ssm', id: resourceOf(name).replace(/\/$/, ''), isPublic: isPublic(name) };
  // IAM checks the path as the caller spells it, with or without the last slash.
  const listed = path ? [on(path), on(`${path}*`)] : [];
  return [
    ...listed.map((resource) => ({ action: 'ssm:GetParametersByPath', resource })),
    ...(parameter ? [{ action: location.as ? 'ssm:GetParameters' : 'ssm:GetParameter', resource: on(parameter) }] : []),
  ];
}

const action = 'secretsmanager:GetSecretValue';

// A secret's full ARN is its name, a hyphen and six random characters.
export const ANY_SUFFIX = '-??????';
const HAS_SUFFIX = /-[A-Za-z\d]{6}$/;

export function secretGrants(location: RemoteLocation): Grant[] {
  const { name } = location;
  if (isArn(name)) {
    const arns = HAS_SUFFIX.test(name) ? [name] : [name, name + ANY_SUFFIX];
    return arns.map((resource) => ({ action, resource }));
  }
  const onSecret = { action, resource: { service: 'secretsmanager', id: `secret:${name}${ANY_SUFFIX}` } };
  const reference = { service: 'ssm', id: `parameter${SSM_REFERENCE}${name}` };
  return hasSsmReference(location) ? [{ action: 'ssm:GetParameters', resource: reference }, onSecret] : [onSecret];
}

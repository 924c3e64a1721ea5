import { isArn } from '../aws/arn.js';
import type { Grant, RemoteLocation } from '../remote-source.js';
import { SSM_REFERENCE } from './location.js';

const action = 'secretsmanager:GetSecretValue';

// A secret's full ARN is its name, a hyphen and six random characters.
const ANY_SUFFIX = '-??????';
const HAS_SUFFIX = /-[A-Za-z\d]{6}$/;

export function secretGrants({ name }: RemoteLocation): Grant[] {
  if (isArn(name)) {
    const arns = HAS_SUFFIX.test(name) ? [name] : [name, name + ANY_SUFFIX];
    return arns.map((resource) => ({ action, resource }));
  }
  return [
    { action: 'ssm:GetParameters', resource: { service: 'ssm', id: `parameter${SSM_REFERENCE}${name}` } },
    { action, resource: { service: 'secretsmanager', id: `secret:${name}${ANY_SUFFIX}` } },
  ];
}

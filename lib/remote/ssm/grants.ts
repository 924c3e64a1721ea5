import { isArn } from '../aws/arn.js';
import type { Grant, RemoteLocation } from '../remote-source.js';
import { isPublic, meaningsOf, resourceOf } from './location.js';

export function parameterGrants({ name }: RemoteLocation): Grant[] {
  const { path, parameter } = meaningsOf(name);
  const on = (name: string): Grant['resource'] =>
    isArn(name) ? name : { service: 'ssm', id: resourceOf(name).replace(/\/$/, ''), isPublic: isPublic(name) };
  // IAM checks the path as the caller spells it, with or without the last slash.
  const listed = path ? [on(path), on(`${path}*`)] : [];
  return [
    ...listed.map((resource) => ({ action: 'ssm:GetParametersByPath', resource })),
    ...(parameter ? [{ action: 'ssm:GetParameter', resource: on(parameter) }] : []),
  ];
}

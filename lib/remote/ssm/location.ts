import { fail } from '../../errors/config-error.js';
import { isArn } from '../aws/arn.js';
import type { RemoteLocation } from '../remote-source.js';

const NOT_A_PATH = 'is not an SSM path: start with /, and use only letters, digits and _ . - /';
const PARAMETER_ARN = /^arn:aws[a-z-]*:ssm:[a-z\d-]+:(\d{12})?:parameter(\/[\w.-]+)+$/;

export function isParameterName(name: string): boolean {
  return /^[\w./-]+$/.test(name);
}

const isPath = (name: string): boolean => name.startsWith('/') && isParameterName(name) && !name.includes('//');

export function defaultPath(service: string, stage: string): string {
  return `/config/${service}/${stage}/`;
}

/** A path with a slash at each end. */
export function normalizePath(path: string): string {
  if (typeof path !== 'string' || !isPath(path)) fail({ code: 'option', name: String(path), message: NOT_A_PATH });
  return path.endsWith('/') ? path : `${path}/`;
}

export function pathLocation(path: string): RemoteLocation {
  return { kind: 'path', name: normalizePath(path), optional: true };
}

/** What a name may mean. `/a/` is a path; `a`, an ARN and `/a?as=b` are one parameter; `/a` is both. */
export function meaningsOf({ name, as }: Pick<RemoteLocation, 'name' | 'as'>): { path?: string; parameter?: string } {
  if (as || !name.startsWith('/')) return { parameter: name };
  return name.endsWith('/') ? { path: name } : { path: `${name}/`, parameter: name };
}

/** The same for locations that hold the same parameters. A mirror keeps them under this. */
export const listingKey = ({ name, as }: Pick<RemoteLocation, 'name' | 'as'>): string => (as ? `${name}?as` : name);

/** AWS's own parameters, such as image ids, belong to no account. */
export const isPublic = (name: string): boolean => /^\/aws\/service(\/|$)/.test(name);

/** The last field of the ARN of a parameter or path. */
export const resourceOf = (name: string): string => `parameter/${name.replace(/^\//, '')}`;

export function checkName(name: string): string | undefined {
  if (isArn(name)) {
    if (PARAMETER_ARN.test(name)) return undefined;
    return 'is not the ARN of one parameter (arn:aws:ssm:REGION:ACCOUNT:parameter/NAME); SSM cannot list a path by ARN';
  }
  const isOutsideAnyPath = isParameterName(name) && !name.includes('/');
  return isPath(name) || isOutsideAnyPath ? undefined : NOT_A_PATH;
}

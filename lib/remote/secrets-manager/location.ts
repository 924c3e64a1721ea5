import { isArn } from '../aws/arn.js';

/** SSM gives out a secret as the parameter with this before its name. It does not resolve an ARN there. */
export const SSM_REFERENCE = '/aws/reference/secretsmanager/';

const SECRET_NAME = /^[\w./+=@!-]+$/;
const SECRET_ARN = /^arn:aws[a-z-]*:secretsmanager:[a-z\d-]+:\d{12}:secret:[\w./+=@!-]+$/;

export function faultOfName(name: string): string | undefined {
  if (!isArn(name)) return SECRET_NAME.test(name) ? undefined : 'is not the name of a secret';
  if (SECRET_ARN.test(name)) return undefined;
  return 'is not the ARN of a secret (arn:aws:secretsmanager:REGION:ACCOUNT:secret:NAME), with no key or version after it';
}

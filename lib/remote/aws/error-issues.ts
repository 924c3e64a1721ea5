import type { ConfigIssue } from '../../errors/config-error.js';
import { type AwsError, isDenial, isRetryable, isSignedAtWrongTime, isThrottling, UNEXPECTED } from './errors.js';
import type { AwsRequest, Service } from './transport.js';

/** What a message says of the read that failed. */
export interface Subject {
  readonly request: AwsRequest;
  /** The path, secret or object. */
  readonly name: string;
  /** Where it was imported. */
  readonly origin?: string | undefined;
  /** What to allow if access is denied: `ssm:GetParameters on arn:…`. */
  readonly permission: string;
  /** Which page of a listing it asks for, counting from 1. */
  readonly page?: number;
}

export const KMS_HINT =
  'allow kms:Decrypt on the key that encrypts it (custom.stagebind.kmsKey, or decryptKeys for an import)';

export const FEWER_PAGES = 'store the values with `push --packed`, turn on the mirror, or raise the timeout';

export function errorIssue({ request: { service }, name, origin, permission }: Subject, error: AwsError): ConfigIssue {
  if (isDenial(error)) {
    const hints = /kms/i.test(error.detail ?? '') ? [KMS_HINT, `allow ${permission}`] : [`allow ${permission}`];
    return { code: 'denied', name, message: `${service.title} denied access (${error.code})`, origin, hints };
  }
  const message = `${service.title} could not be read: ${causeOf(error)}`;
  return { code: 'unavailable', name, message, origin, hints: [adviceFor(service, error)] };
}

export function timeoutIssue(
  { request: { service }, name, origin, page = 1 }: Subject,
  timeout: number,
  last: AwsError | undefined,
): ConfigIssue {
  const message = `${service.title} timed out after ${timeout} ms${last ? `; the last error was ${causeOf(last)}` : ''}`;
  const paging = `it had reached page ${page}, and pages of 10 parameters are read one after another; ${FEWER_PAGES}`;
  const hints = [...(page > 1 ? [paging] : []), adviceFor(service, last)];
  return { code: 'unavailable', name, message, origin, hints };
}

/** A server's message is never shown, since it may echo anything. Where no reply came, the detail holds none of one. */
function causeOf({ code, status, detail }: AwsError): string {
  return status === undefined && detail ? detail : code;
}

function adviceFor({ title, throttlingAdvice }: Service, error: AwsError | undefined): string {
  if (error && isThrottling(error)) return throttlingAdvice ?? 'raise the ttl, so that it is read less often';
  if (error && /CERT|_SIGNATURE$/.test(error.code)) return "check the endpoint's URL and certificate";
  if (error?.code === UNEXPECTED)
    return 'check that the @aws-sdk packages, and any `client` that you pass, fit together';
  if (error && isSignedAtWrongTime(error)) return "check this machine's clock";
  if (error && !isRetryable(error)) return 'check the AWS credentials and region';
  return `check that ${title} can be reached (a VPC needs an endpoint or a NAT gateway), or raise the timeout`;
}

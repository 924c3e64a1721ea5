import type { ConfigIssue } from '../../errors/config-error.js';
import { type Fault, isDenial, isRetryable, isSignedAtWrongTime, isThrottling } from './fault.js';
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
}

export const KMS_HINT = 'allow kms:Decrypt on the key that encrypts it (custom.stagebind.kmsKey)';

export function faultIssue({ request: { service }, name, origin, permission }: Subject, fault: Fault): ConfigIssue {
  if (isDenial(fault)) {
    const hints = /kms/i.test(fault.detail ?? '') ? [KMS_HINT, `allow ${permission}`] : [`allow ${permission}`];
    return { code: 'denied', name, message: `${service.title} denied access (${fault.code})`, origin, hints };
  }
  const message = `${service.title} could not be read: ${causeOf(fault)}`;
  return { code: 'unavailable', name, message, origin, hints: [adviceFor(service, fault)] };
}

export function timeoutIssue(
  { request: { service }, name, origin }: Subject,
  timeout: number,
  last: Fault | undefined,
): ConfigIssue {
  const message = `${service.title} timed out after ${timeout} ms${last ? `; the last error was ${causeOf(last)}` : ''}`;
  return { code: 'unavailable', name, message, origin, hints: [adviceFor(service, last)] };
}

/** A server's message is never shown, since it may echo anything. Where no reply came, the detail is our own. */
function causeOf({ code, status, detail }: Fault): string {
  return status === undefined && detail ? detail : code;
}

function adviceFor({ title, throttlingAdvice }: Service, fault: Fault | undefined): string {
  if (fault && isThrottling(fault)) return throttlingAdvice ?? 'raise the ttl, so that it is read less often';
  if (fault && /CERT|_SIGNATURE$/.test(fault.code)) return "check the endpoint's URL and certificate";
  if (fault && isSignedAtWrongTime(fault)) return "check this machine's clock";
  if (fault && !isRetryable(fault)) return 'check the AWS credentials and region';
  return `check that ${title} can be reached (a VPC needs an endpoint or a NAT gateway), or raise the timeout`;
}

/** Why a request failed. A plain object, since the transports are bundled apart from their caller. */
export interface Fault {
  /** AWS's error name, or a system error's code. */
  readonly code: string;
  /** Absent if no reply came. */
  readonly status?: number | undefined;
  /** The service's message. Never a parser's, which would quote the reply. */
  readonly detail?: string | undefined;
}

export const MALFORMED: Fault = { code: 'MalformedResponse' };

export const isThrottling = ({ code, status }: Fault): boolean =>
  /Throttl|TooMany|RequestLimit|SlowDown/.test(code) || status === 429;

export const isDenial = ({ code }: Fault): boolean => /^(AccessDenied|DecryptionFailure)/.test(code);

/** A request that was signed just before Lambda froze the process arrives too late. */
export const isSignedAtWrongTime = ({ code, detail = '' }: Fault): boolean =>
  /^(RequestExpired|RequestTimeTooSkewed)/.test(code) || /Signature (expired|not yet current)/.test(detail);

const hasExpired = (fault: Fault): boolean =>
  isSignedAtWrongTime(fault) || /^(RequestTime|InvalidNextToken)/.test(fault.code);

export function isRetryable(fault: Fault): boolean {
  if (isThrottling(fault) || hasExpired(fault)) return true;
  // A proxy may say 408 as it closes an idle connection, and the next request then finds that reply.
  if (fault.status !== undefined) return fault.status >= 500 || fault.status === 408;
  const couldNotBeSent = /^(Credentials|Setup)/.test(fault.code);
  return !couldNotBeSent;
}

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
const hasExpired = ({ code, detail = '' }: Fault): boolean =>
  /^(RequestExpired|RequestTime|InvalidNextToken)/.test(code) || /Signature expired/.test(detail);

export function isRetryable(fault: Fault): boolean {
  if (isThrottling(fault) || hasExpired(fault)) return true;
  if (fault.status !== undefined) return fault.status >= 500;
  const couldNotBeSent = /^(Credentials|Setup)/.test(fault.code);
  return !couldNotBeSent;
}

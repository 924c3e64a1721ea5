export type ReadAction = 'GetParametersByPath' | 'GetParameters';

/** Sends one request, once. It rejects only with an SsmFault. */
export type Transport = (action: ReadAction, input: object, signal: AbortSignal) => Promise<unknown>;

export type TransportName = 'sdk' | 'lean';

/** An `SSMClient` from `@aws-sdk/client-ssm`. */
export interface SsmClient {
  send(command: never, options?: never): Promise<unknown>;
}

/** Why a request failed. A plain object, since the transports are bundled apart from their caller. */
export interface SsmFault {
  /** AWS's error name, or a system error's code. */
  readonly code: string;
  readonly status?: number | undefined;
  /** The service's message. Never a parser's, which would quote the reply. */
  readonly detail?: string | undefined;
}

export const MALFORMED: SsmFault = { code: 'MalformedResponse' };

export const isThrottling = ({ code, status }: SsmFault): boolean =>
  /Throttl|TooMany|RequestLimit/.test(code) || status === 429;

export const isDenial = ({ code }: SsmFault): boolean => code.startsWith('AccessDenied');

export function isRetryable(fault: SsmFault): boolean {
  const { code, status } = fault;
  // A request signed just before Lambda froze the process arrives expired.
  if (
    isThrottling(fault) ||
    /^(RequestExpired|RequestTimeout|InvalidNextToken)/.test(code) ||
    /Signature expired/.test(fault.detail ?? '')
  )
    return true;
  return status === undefined ? !/^(Credentials|Setup)/.test(code) : status >= 500;
}

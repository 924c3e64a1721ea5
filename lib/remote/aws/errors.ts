/** Why a request failed, in the same form from either transport. */
export interface AwsError {
  /** AWS's error name, or a system error's code. */
  readonly code: string;
  /** Absent if no reply came. */
  readonly status?: number | undefined;
  /** The service's message. Never a parser's, which would quote the reply. */
  readonly detail?: string | undefined;
  /** What the SDK threw, if that was neither an answer of AWS nor a failure of the network. */
  readonly cause?: unknown;
}

export const UNEXPECTED = 'UnexpectedError';
export const MALFORMED: AwsError = { code: 'MalformedResponse' };

export const isThrottling = ({ code, status }: AwsError): boolean =>
  /Throttl|TooMany|RequestLimit|SlowDown/.test(code) || status === 429;

export const isDenial = ({ code }: AwsError): boolean => /^(AccessDenied|DecryptionFailure)/.test(code);

/** A request that was signed just before Lambda froze the process arrives too late. */
export const isSignedAtWrongTime = ({ code, detail = '' }: AwsError): boolean =>
  /^(RequestExpired|RequestTimeTooSkewed)/.test(code) || /Signature (expired|not yet current)/.test(detail);

const hasExpired = (error: AwsError): boolean =>
  isSignedAtWrongTime(error) || /^(RequestTime|InvalidNextToken)/.test(error.code);

export function isRetryable(error: AwsError): boolean {
  if (isThrottling(error) || hasExpired(error)) return true;
  // A proxy may say 408 as it closes an idle connection, and the next request then finds that reply.
  if (error.status !== undefined) return error.status >= 500 || error.status === 408;
  const couldNotBeSent = /^(Credentials|Setup)/.test(error.code) || error.code === UNEXPECTED;
  return !couldNotBeSent;
}

interface SdkError {
  name?: string;
  code?: unknown;
  message?: string;
  $fault?: string;
  $response?: unknown;
  $metadata?: { httpStatusCode?: number };
}

export function fromSdkError(error: unknown): AwsError {
  const { name = 'Error', code, message = '', $fault, $metadata, $response } = (error ?? {}) as SdkError;
  const status = $metadata?.httpStatusCode;
  // The SDK says "Unknown" where the reply names no error.
  const isNamedByAws = ($fault && name !== 'Unknown') || name.endsWith('Exception');
  if (isNamedByAws) return { code: name, status: status ?? 400, detail: message };
  if (typeof code === 'string') return { code };
  if (name === 'CredentialsProviderError') return { code: name, detail: 'no AWS credentials were found' };
  if (/^Region is missing/.test(message)) return { code: 'SetupError', detail: 'no region is set; set AWS_REGION' };
  if (name === 'EndpointError') return { code: 'SetupError', detail: message };
  if (status !== undefined && status >= 300) return { code: `HTTP ${status}`, status };
  // A parser's error quotes the reply, which may hold a secret.
  if (status !== undefined || $response || name === 'SyntaxError') return MALFORMED;
  if (name === 'TimeoutError' || name === 'AbortError') return { code: name };
  return { code: UNEXPECTED, detail: `the SDK threw ${name}: ${message || String(error)}`, cause: error };
}

import { type ConfigIssue, fail } from '../../errors/config-error.js';
import { type Deadline, TIMED_OUT } from '../deadline.js';
import { SECRETS_MANAGER, type SsmLocation } from './location.js';
import { isDenial, isRetryable, isThrottling, MALFORMED, type SsmFault, type Transport } from './transport.js';

export interface Parameter {
  readonly Name: string;
  readonly Value: string;
  readonly Type: string;
  readonly Version?: number;
  /** Seconds on the wire; a Date from the SDK. */
  readonly LastModifiedDate?: number | Date;
}

export interface Session {
  readonly transport: Transport;
  readonly deadline: Deadline;
  /** With a last good config to fall back on, a load gives up sooner. */
  readonly hasFallback: boolean;
}

interface Page {
  readonly Parameters: readonly Parameter[];
  readonly NextToken?: string;
}

const FIRST_PAUSE = 50;
const LONGEST_PAUSE = 1000;
const ATTEMPTS_WITH_FALLBACK = 3;
// Throttling passes; a refused connection or a 500 that outlasts this many tries rarely does within one deadline.
const ATTEMPTS_WITHOUT_THROTTLING = 6;

/** Every parameter at a location. A page may be empty and still be followed by another. */
export async function fetchParameters(location: SsmLocation, session: Session): Promise<Parameter[]> {
  const parameters: Parameter[] = [];
  const tokens = new Set<string>();
  let NextToken: string | undefined;
  do {
    const page = await fetchPage(location, NextToken, session);
    parameters.push(...page.Parameters);
    NextToken = page.NextToken || undefined;
    if (NextToken && tokens.has(NextToken)) fail(faultIssue(location, MALFORMED));
    if (NextToken) tokens.add(NextToken);
  } while (NextToken);
  return parameters;
}

async function fetchPage(
  location: SsmLocation,
  NextToken: string | undefined,
  { transport, deadline, hasFallback }: Session,
): Promise<Page> {
  const send = (signal: AbortSignal) =>
    location.kind === 'secret'
      ? transport('GetParameters', { Names: [SECRETS_MANAGER + location.name], WithDecryption: true }, signal)
      : transport(
          'GetParametersByPath',
          { Path: location.name, Recursive: true, WithDecryption: true, MaxResults: 10, NextToken },
          signal,
        );
  // Under throttling, a listing that has begun goes first: if it gave up, its earlier pages would be quota wasted.
  const longestPause = Math.min(NextToken ? FIRST_PAUSE * 2 : LONGEST_PAUSE, deadline.timeout / 4);
  let last: SsmFault | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      if (last) await deadline.sleep(Math.random() * Math.min(longestPause, FIRST_PAUSE * 2 ** (attempt - 1)));
      const page = await deadline.run(send);
      if (!isPage(page, location)) throw MALFORMED;
      return page;
    } catch (error) {
      if (error === TIMED_OUT) fail(faultIssue(location, last, deadline.timeout));
      last = error as SsmFault;
      const most = hasFallback ? ATTEMPTS_WITH_FALLBACK : isThrottling(last) ? Infinity : ATTEMPTS_WITHOUT_THROTTLING;
      if (!isRetryable(last) || attempt >= most) fail(faultIssue(location, last));
    }
  }
}

/** A reply without its list must not pass for an empty path: that would fall back to the files in silence. */
function isPage(reply: unknown, { kind, name }: SsmLocation): reply is Page {
  const { Parameters, NextToken } = (reply ?? {}) as Partial<Page>;
  const isParameter = (item: Partial<Parameter> | null) =>
    typeof item?.Name === 'string' &&
    typeof item.Value === 'string' &&
    typeof item.Type === 'string' &&
    (kind === 'secret' || name === '/' || item.Name.startsWith(name));
  return Array.isArray(Parameters) && Parameters.every(isParameter) && typeof (NextToken ?? '') === 'string';
}

function faultIssue({ kind, name, origin }: SsmLocation, fault: SsmFault | undefined, timeout?: number): ConfigIssue {
  const path = kind === 'secret' ? SECRETS_MANAGER + name : name;
  if (fault && isDenial(fault)) {
    const arn = `arn:aws:ssm:${process.env.AWS_REGION ?? '<region>'}:<account>:parameter${path.replace(/\/$/, '')}`;
    const needed =
      kind === 'secret'
        ? `ssm:GetParameters on ${arn}, and secretsmanager:GetSecretValue on the secret`
        : `ssm:GetParametersByPath on ${arn} and ${arn}/*`;
    const hints = [`allow ${needed}`];
    if (/kms/i.test(fault.detail ?? ''))
      hints.unshift('allow kms:Decrypt on the key that encrypts the parameters (custom.stagebind.kmsKey)');
    return { code: 'denied', name: path, message: `SSM denied access (${fault.code})`, origin, hints };
  }
  // Only our own words are shown: a server's may echo anything.
  const cause = fault && (fault.status === undefined && fault.detail ? fault.detail : fault.code);
  const message =
    timeout === undefined
      ? `SSM could not be read: ${cause}`
      : `SSM timed out after ${timeout} ms${cause ? `; the last error was ${cause}` : ''}`;
  return { code: 'unavailable', name: path, message, origin, hints: [adviceFor(fault)] };
}

function adviceFor(fault: SsmFault | undefined): string {
  if (fault && isThrottling(fault))
    return "turn on Parameter Store's higher throughput, or store the values with `push --packed`";
  if (fault && !isRetryable(fault)) return 'check the AWS credentials and region';
  return 'check that SSM can be reached (a VPC needs an endpoint or a NAT gateway), or raise the timeout';
}

import { ConfigError, fail } from '../../errors/config-error.js';
import { arnForHint, isArn, regionOf } from '../aws/arn.js';
import { errorIssue } from '../aws/error-issues.js';
import { MALFORMED } from '../aws/errors.js';
import { type Read, send } from '../aws/send.js';
import type { RemoteLocation } from '../remote-source.js';
import type { Session } from '../session.js';
import { isPublic, meaningsOf, resourceOf } from './location.js';
import { SSM } from './service.js';

export interface Parameter {
  readonly Name: string;
  readonly Value: string;
  readonly Type: string;
  readonly Version?: number;
  /** Seconds on the wire; a Date from the SDK. */
  readonly LastModifiedDate?: number | Date;
}

interface Page {
  readonly Parameters: readonly Parameter[];
  readonly NextToken?: string;
}

/** Every parameter at a location. */
export function fetchParameters(location: RemoteLocation, session: Session): Promise<Parameter[]> {
  const { path, parameter } = meaningsOf(location.name);
  if (path && parameter) return fetchPathAndParameter(path, location, session);
  return path ? fetchPath(path, location, session) : fetchParameter(location, session);
}

/** All that is at the name or under it. A hand-written role may be allowed only the one that its author meant. */
async function fetchPathAndParameter(path: string, location: RemoteLocation, session: Session): Promise<Parameter[]> {
  const [listed, single] = await Promise.all([
    orDenial(fetchPath(path, location, session)),
    orDenial(fetchParameter(location, session)),
  ]);
  const found = [listed, single].flatMap((result) => (result instanceof ConfigError ? [] : result));
  if (found.length > 0) return found;

  if (listed instanceof ConfigError) {
    throw single instanceof ConfigError ? new ConfigError([...listed.issues, ...single.issues]) : listed;
  }
  if (single instanceof ConfigError) {
    if (!location.optional) throw single;
    const message = `${path} is empty, and a parameter ${location.name} may not be read; if the import means the path, end it with /`;
    session.warn({ event: 'stagebind.import-skipped', message, issues: single.issues });
  }
  return [];
}

/** Gives a denial of access as a result. Any other error is thrown. */
function orDenial(pending: Promise<Parameter[]>): Promise<Parameter[] | ConfigError> {
  return pending.catch((error) => {
    if (error instanceof ConfigError && error.issues[0]?.code === 'denied') return error;
    throw error;
  });
}

/** A page may be empty and still be followed by another. */
async function fetchPath(path: string, { origin }: RemoteLocation, session: Session): Promise<Parameter[]> {
  const parameters: Parameter[] = [];
  const tokensSeen = new Set<string>();
  let token: string | undefined;
  do {
    const read = pageRead(path, token, origin);
    const page = await send(read, session);
    parameters.push(...page.Parameters);
    token = page.NextToken || undefined;
    if (token && tokensSeen.has(token)) fail(errorIssue(read, MALFORMED));
    if (token) tokensSeen.add(token);
  } while (token);
  return parameters;
}

function pageRead(path: string, NextToken: string | undefined, origin: string | undefined): Read<Page> {
  const input = { Path: path, Recursive: true, WithDecryption: true, MaxResults: 10, NextToken };
  const arn = arnOf(path).replace(/\/$/, '');
  const isUnderPath = ({ Name }: Parameter) => path === '/' || Name.startsWith(path);
  return {
    request: { service: SSM, action: 'GetParametersByPath', input },
    name: path,
    origin,
    permission: `ssm:GetParametersByPath on ${arn} and ${arn}/*`,
    isReply: (reply): reply is Page => isPage(reply) && reply.Parameters.every(isUnderPath),
    isUnderWay: NextToken !== undefined,
  };
}

async function fetchParameter({ name, origin }: RemoteLocation, session: Session): Promise<Parameter[]> {
  const input = { Name: name, WithDecryption: true };
  const read: Read<{ Parameter?: Parameter }> = {
    request: { service: SSM, region: regionOf(name), action: 'GetParameter', input },
    name,
    origin,
    permission: `ssm:GetParameter on ${arnOf(name)}`,
    isReply: (reply): reply is object => isParameter(Object(reply).Parameter),
    recover: ({ code }) => (code === 'ParameterNotFound' ? {} : undefined),
  };
  const { Parameter } = await send(read, session);
  // Under the name that was asked for, since SSM may answer an ARN with the plain name.
  return Parameter ? [{ ...Parameter, Name: name }] : [];
}

function arnOf(name: string): string {
  return isArn(name) ? name : arnForHint('ssm', resourceOf(name), isPublic(name) ? '' : undefined);
}

/** A reply without its list must not pass for an empty path: that would fall back to the files in silence. */
function isPage(reply: unknown): reply is Page {
  const { Parameters, NextToken } = (reply ?? {}) as Partial<Page>;
  return Array.isArray(Parameters) && Parameters.every(isParameter) && typeof (NextToken ?? '') === 'string';
}

function isParameter(item: Partial<Parameter> | null): boolean {
  return typeof item?.Name === 'string' && typeof item.Value === 'string' && typeof item.Type === 'string';
}

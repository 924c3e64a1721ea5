import { groupBy } from '../../collections/groups.js';
import { ConfigError, fail } from '../../errors/config-error.js';
import { arnForHint, isArn, regionOf } from '../aws/arn.js';
import { errorIssue } from '../aws/error-issues.js';
import { MALFORMED } from '../aws/errors.js';
import { type Read, send } from '../aws/send.js';
import type { RemoteLocation } from '../remote-source.js';
import type { Session } from '../session.js';
import { isPublic, listingKey, meaningsOf, resourceOf } from './location.js';
import { SSM } from './service.js';

export interface Parameter {
  readonly Name: string;
  readonly Value: string;
  readonly Type: string;
  readonly Version?: number;
  /** Seconds on the wire; a Date from the SDK. */
  readonly LastModifiedDate?: number | Date;
}

/** When SSM stored a parameter, in milliseconds. */
export function modifiedAt({ LastModifiedDate: date = 0 }: Parameter): number {
  return typeof date === 'number' ? Math.round(date * 1000) : date.getTime();
}

interface Page {
  readonly Parameters: readonly Parameter[];
  readonly NextToken?: string;
}

/** The parameters at each location, by its `listingKey`. */
export type Listings = Readonly<Record<string, readonly Parameter[]>>;

const NAMES_PER_REQUEST = 10;

export async function fetchListings(locations: readonly RemoteLocation[], session: Session): Promise<Listings> {
  const distinct = [...groupBy(locations, listingKey).values()].map(([first]) => first);
  const alone = distinct
    .filter(({ as }) => !as)
    .map(async (location) => [[listingKey(location), await fetchParameters(location, session)] as const]);
  const together = batchesOf(distinct.filter(({ as }) => as)).map((batch) => fetchBatch(batch, session));
  const entries = new Map((await Promise.all([...alone, ...together])).flat());
  return Object.fromEntries(distinct.map(listingKey).map((key) => [key, entries.get(key) ?? []]));
}

/** One request goes to one region, and its reply may not tell two accounts' names apart. */
function batchesOf(locations: readonly RemoteLocation[]): RemoteLocation[][] {
  const byOwner = groupBy(locations, ({ name }) => (isArn(name) ? name.split(':parameter/')[0] : ''));
  return [...byOwner.values()].flatMap((group) =>
    group.flatMap((_, at) => (at % NAMES_PER_REQUEST === 0 ? [group.slice(at, at + NAMES_PER_REQUEST)] : [])),
  );
}

interface Batch extends Page {
  readonly InvalidParameters?: readonly string[];
}

async function fetchBatch(locations: readonly RemoteLocation[], session: Session) {
  const Names = locations.map(({ name }) => name);
  // SSM may answer an ARN with the plain name.
  const plain = (name: string) => resourceOf(name.replace(/^arn:.*?:parameter/, ''));
  const found = ({ Parameters }: Batch, name: string) => Parameters.filter(({ Name }) => plain(Name) === plain(name));
  // A name that the reply passes over must not count as absent.
  const answersAll = (reply: Batch) =>
    Names.every((name) => found(reply, name).length > 0 || reply.InvalidParameters?.map(plain).includes(plain(name)));
  const input = { Names, WithDecryption: true };
  const read: Read<Batch> = {
    request: { service: SSM, region: regionOf(Names[0] ?? ''), action: 'GetParameters', input },
    name: Names.join(', '),
    origin: locations[0]?.origin,
    permission: `ssm:GetParameters on ${Names.map(arnOf).join(', ')}`,
    isReply: (reply): reply is Batch => isPage(reply) && answersAll(reply),
  };
  const reply = await send(read, session);
  return locations.map((location) => {
    const parameters = found(reply, location.name).slice(0, 1);
    return [listingKey(location), parameters.map((parameter) => ({ ...parameter, Name: location.name }))] as const;
  });
}

/** Every parameter at a location. */
export function fetchParameters(location: RemoteLocation, session: Session): Promise<Parameter[]> {
  const { path, parameter } = meaningsOf(location);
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
    const read = { ...pageRead(path, token, origin), page: tokensSeen.size + 1 };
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

import { fail } from '../errors/config-error.js';
import { type Format, parseDocuments } from '../formats/formats.js';
import type { Property } from '../formats/property.js';
import type { Segment } from '../names/property-name.js';
import type { Source } from '../sources/source.js';
import type { Target } from './aws/transport.js';
import type { Session } from './session.js';

/** Something to read from AWS. Plain data: the layer stores it as it is. */
export interface RemoteLocation {
  /** Which source reads it: `path` is Parameter Store, and `secret` is Secrets Manager. */
  readonly kind: 'path' | 'secret';
  /** A path, a name or an ARN. */
  readonly name: string;
  readonly optional: boolean;
  /** Goes before each name, as it is: `app.db.`. */
  readonly prefix?: string | undefined;
  /** It is one parameter or secret, and its whole text sets this name. */
  readonly as?: string | undefined;
  /** Each value is a whole document in this format. */
  readonly format?: Format | undefined;
  /** Where it was imported. */
  readonly origin?: string | undefined;
  /** Each `${VARIABLE}` that is still in `name`, with its value for a function that does not set it. */
  readonly variables?: Readonly<Record<string, string | null>> | undefined;
  /** A function's variable gave the name, which the layer and the mirror therefore do not know. */
  readonly isFunctionsOwn?: boolean | undefined;
  /** With `leastPrivilege`: the configs that may read it. */
  readonly readBy?: readonly string[] | undefined;
}

export interface ReadContext {
  /** The active profiles, which decide whether a document applies. */
  readonly profiles: readonly string[];
  /** SSM is to be left alone, even by a source that usually reads through it. */
  readonly avoidsSsm: boolean;
}

/** A place in AWS that holds config. Each has a folder here, and a line in `sources.ts` and in `grants.ts`. */
export interface RemoteSource {
  /** What an import from it starts with. */
  readonly scheme: string;
  /** Says what is wrong with the name that follows the scheme, if anything is. */
  checkName(name: string): string | undefined;
  /** The service that a read will call, so that its client can be loaded ahead of time. */
  targetOf(location: RemoteLocation, context: Pick<ReadContext, 'avoidsSsm'>): Target;
  /** All of one load's locations come together, so that they can share requests. */
  read(locations: readonly RemoteLocation[], session: Session, context: ReadContext): Promise<Contents>;
}

/** What each location holds, highest first. */
export type Contents = ReadonlyMap<RemoteLocation, readonly Source[]>;

export async function contentsOf(
  locations: readonly RemoteLocation[],
  sourcesAt: (location: RemoteLocation) => Promise<Source[]>,
): Promise<Contents> {
  return new Map(await Promise.all(locations.map(async (location) => [location, await sourcesAt(location)] as const)));
}

/** An IAM action on one resource. */
export interface Grant {
  readonly action: string;
  /** An ARN, or the parts of one in the function's own region. A `public` resource belongs to no account. */
  readonly resource: string | { readonly service: string; readonly id: string; readonly isPublic?: boolean };
}

/** One stored text: a parameter or a secret. */
export interface RemoteValue {
  readonly text: string;
  readonly origin: string;
  readonly secret: boolean;
  readonly revision: string | undefined;
}

/** A property that is, or was cut from, a stored text. It has that text's secrecy and revision. */
export function propertyOf(
  part: Omit<Property, 'origin'> & { origin?: string },
  { origin, secret, revision }: RemoteValue,
  { prefix }: RemoteLocation,
): Property {
  return { origin, ...part, path: withPrefix(part.path, prefix), secret, literal: secret || part.literal, revision };
}

function withPrefix(path: readonly Segment[], prefix: string | undefined): readonly Segment[] {
  if (!prefix) return path;
  const [first = '', ...rest] = path;
  // A key with dots stays a key of its own, since it may be a map's.
  if (typeof first === 'string' && prefix.endsWith('.') && /[.[]/.test(first)) return [prefix.slice(0, -1), ...path];
  return [typeof first === 'number' ? `${prefix.replace(/\.$/, '')}[${first}]` : prefix + first, ...rest];
}

/** The documents in a stored text that apply to these profiles, highest first. */
export async function documentsIn(
  value: RemoteValue,
  format: Format,
  location: RemoteLocation,
  profiles: readonly string[],
): Promise<Source[]> {
  const documents: Source[] = [];
  for (const parts of await parseDocuments(value.text, format, value.origin)) {
    if (!(await applies({ kind: 'ssm', properties: parts }, profiles))) continue;
    const placed = value.secret ? parts.map(withoutColumns) : parts;
    const properties = placed.map((part) => propertyOf(part, value, location));
    documents.unshift({ kind: 'ssm', properties, variableNames: format === 'env' });
  }
  return documents;
}

/** A column would tell how long the secrets before it on its line are. */
function withoutColumns(part: Property): Property {
  const lineOf = (origin: string) => origin.replace(/(:\d+):\d+$/, '$1');
  const { origin, keyOrigin, filledFrom } = part;
  return {
    ...part,
    origin: lineOf(origin),
    keyOrigin: keyOrigin && lineOf(keyOrigin),
    filledFrom: filledFrom?.map(lineOf),
  };
}

async function applies(document: Source, profiles: readonly string[]): Promise<boolean> {
  const hasControlKeys = document.properties.some(({ path }) => /^(stagebind|spring)\b/i.test(String(path[0])));
  return !hasControlKeys || (await import('../profiles/activation.js')).isActive(document, profiles);
}

/** `prod/db` gives `db`. */
export function lastPartOf(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

/** Fails for an import that found nothing, unless it is optional. */
export function allowAbsence({ name, optional, origin }: RemoteLocation, whatIsAbsent: string): void {
  if (optional) return;
  const hints = ['create it, or put optional: before the import'];
  fail({ code: 'import', name, message: `is imported, but ${whatIsAbsent}`, origin, hints });
}

import { fail } from '../../errors/config-error.js';
import type { Listings } from '../ssm/fetch.js';

/** Where a mirror is. */
export interface MirrorAddress {
  readonly url: string;
  readonly bucket: string;
  readonly key: string;
}

/** `setting` is the variable or flag that gave the URL. */
export function parseMirrorUrl(url: string, setting: string): MirrorAddress {
  const [, bucket, key] = /^s3:\/\/([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])\/(.+)$/.exec(url) ?? [];
  // A URL cannot carry the parts `.` and `..`, so a request would go to another key.
  if (bucket && key?.split('/').every((part) => !['', '.', '..'].includes(part))) return { url, bucket, key };
  return fail({ code: 'option', name: setting, message: `${JSON.stringify(url)} is not of the form s3://bucket/key` });
}

const FORMAT_VERSION = 1;

/** When a state has gone unconfirmed for this long, its publisher is dead or is holding a change back. */
export const STALE_AFTER = 30 * 60_000;

/** What happened to one value. It holds no text, so it is safe to show. */
export interface NamedChange {
  readonly action: 'create' | 'update' | 'delete';
  readonly name: string;
}

/** A rollback, which undid the state that records it and every other since version `to`. */
export interface Rollback {
  /** 0 if it went back further than any version, through SSM's own history. */
  readonly to: number;
  /** The one name that it was for. */
  readonly only?: string | undefined;
}

/** One published state of a stage's parameters. Times are milliseconds since 1970. */
export interface MirrorState {
  readonly service: string;
  readonly stage: string;
  /** Counts from 1, and goes up when a value changes. */
  readonly version: number;
  readonly publishedAt: number;
  /** When SSM was last seen to hold this state. */
  readonly confirmedAt: number;
  /** Since the version before, which may have expired by the time that someone asks. */
  readonly changes: readonly NamedChange[];
  /** The fingerprint of the deployed config. Absent if only commands have published. */
  readonly deployed?: string | undefined;
  readonly undoneBy?: readonly Rollback[] | undefined;
  readonly listings: Listings;
}

export function serializeMirror(state: MirrorState): string {
  return JSON.stringify({ stagebind: FORMAT_VERSION, ...state });
}

/** Throws a ConfigError that quotes nothing of the text. Its code is `option` if a later stagebind wrote it. */
export function parseMirror(text: string, url: string): MirrorState {
  const { stagebind: format, ...state } = parseObject(text);
  if (typeof format === 'number' && format > FORMAT_VERSION)
    fail({ code: 'option', name: url, message: `is in format ${format}; upgrade stagebind to read it` });
  if (format === FORMAT_VERSION && isState(state)) return state;
  return fail({ code: 'syntax', name: url, message: 'is not a stagebind mirror', hints: ['run `stagebind publish`'] });
}

/** A time in the future is as suspect as one long past, so a wrong clock cannot keep a state fresh. */
export const ageOf = ({ confirmedAt }: MirrorState): number => Math.abs(Date.now() - confirmedAt);

/** Text that is not JSON gives an object with no members, since the parser's message would quote it. */
export function parseObject(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text));
  } catch {
    return {};
  }
}

function isState(state: Partial<MirrorState>): state is MirrorState {
  const { service, stage, version, publishedAt, confirmedAt, changes, listings } = state;
  const isText = (value: unknown) => typeof value === 'string';
  const isChange = (change: NamedChange | null) => isText(change?.action) && isText(change?.name);
  const isParameter = (item: unknown) => {
    const { Name, Value, Type, LastModifiedDate = 0 } = Object(item);
    return [Name, Value, Type].every(isText) && typeof LastModifiedDate === 'number';
  };
  return (
    [service, stage].every(isText) &&
    [version, publishedAt, confirmedAt].every(Number.isSafeInteger) &&
    Array.isArray(changes) &&
    changes.every(isChange) &&
    Object(listings) === listings &&
    Object.values(listings ?? {}).every((listing) => Array.isArray(listing) && listing.every(isParameter))
  );
}

// While SSM is invalid or down, the publisher leaves the mirror alone, and the mirror comes to look abandoned. So the
// publisher then writes a heartbeat beside it, which says that it is alive and that SSM has nothing better to give.
const HEARTBEAT_FORMAT = 1;

export const HEARTBEAT_SUFFIX = '.hold';

export function heartbeatAddress({ url, bucket, key }: MirrorAddress): MirrorAddress {
  return { url: url + HEARTBEAT_SUFFIX, bucket, key: key + HEARTBEAT_SUFFIX };
}

export const serializeHeartbeat = (checkedAt: number): string =>
  JSON.stringify({ stagebind: HEARTBEAT_FORMAT, checkedAt });

/** A heartbeat expires as a confirmation does. One that cannot be understood counts for nothing. */
export function isRecentHeartbeat(text: string): boolean {
  const { stagebind: format, checkedAt } = parseObject(text);
  return (
    format === HEARTBEAT_FORMAT && typeof checkedAt === 'number' && Math.abs(Date.now() - checkedAt) <= STALE_AFTER
  );
}

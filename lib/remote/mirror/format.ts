import { fail } from '../../errors/config-error.js';
import type { Parameter } from '../ssm/fetch.js';

const FORMAT_VERSION = 1;

/** When a state has gone unconfirmed for this long, its publisher is dead or is holding a change back. */
export const STALE_AFTER = 30 * 60_000;

/** The parameters at each location in Parameter Store, by the location's name. */
export type Listings = Readonly<Record<string, readonly Parameter[]>>;

/** What happened to one value. It holds no text, so it is safe to show. */
export interface NamedChange {
  readonly action: 'create' | 'update' | 'delete';
  readonly name: string;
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

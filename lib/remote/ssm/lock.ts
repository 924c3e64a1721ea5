// A push locks its path with a parameter. If the push stops, the lock stays, to say that the path may be half changed.
import { modifiedAt, type Parameter } from './fetch.js';
import { PACKED_FOLDER, serializePacked } from './packed.js';

/** A lock that has not been renewed for this many milliseconds belongs to a push that died. */
export const LEASE = 20_000;

const LOCK_FORMAT = 2;
const LOCK_PREFIX = `${PACKED_FOLDER}lock-`;

/** What a push says about itself. Format 1 has only `state` and `host`. */
export interface LockRecord {
  /** `stopped` is for a push that failed part-way. `finished` is for a lock that could not be deleted. */
  readonly state: 'running' | 'stopped' | 'finished';
  readonly host?: string | undefined;
  readonly user?: string | undefined;
  /** Milliseconds since 1970. */
  readonly startedAt?: number | undefined;
  /** The values that it changes, as many as there is room for. */
  readonly names?: readonly string[] | undefined;
  readonly moreNames?: number | undefined;
  /** The version that each parameter it writes had before, or 0. The names are relative to the path. */
  readonly versions?: Readonly<Record<string, number>> | undefined;
}

/** A push, as its lock shows it. */
export interface Push {
  readonly path: string;
  readonly lock: Parameter;
  readonly record: LockRecord;
  /** A push is `abandoned` if it stopped and none of its writes is there. */
  readonly state: LockRecord['state'] | 'abandoned';
}

export const lockName = (path: string, id: string): string => path + LOCK_PREFIX + id;

/** A lock is a packed document with no values, because every version of the layer passes over one of those. */
export const lockText = (record: LockRecord): string => serializePacked([], { lock: LOCK_FORMAT, ...record });

function lockRecordOf({ Name, Value }: Parameter): LockRecord | undefined {
  if (!Name.includes(`/${LOCK_PREFIX}`)) return undefined;
  try {
    const { stagebind: _, values, lock, ...record } = JSON.parse(Value);
    return lock >= 1 && values.length === 0 ? record : undefined;
  } catch {
    // It is not a lock, and reading it as a packed document will say what is wrong with it.
    return undefined;
  }
}

export function withoutLocks(parameters: readonly Parameter[]): Parameter[] {
  return parameters.filter((parameter) => !lockRecordOf(parameter));
}

/** The pushes whose locks are in a listing. */
export function pushesIn(listing: readonly Parameter[], now = Date.now()): Push[] {
  return listing.flatMap((lock): Push[] => {
    const record = lockRecordOf(lock);
    if (!record) return [];
    const path = lock.Name.slice(0, lock.Name.lastIndexOf(LOCK_PREFIX));
    const hasStopped = record.state === 'stopped' || (record.state === 'running' && now - modifiedAt(lock) > LEASE);
    if (!hasStopped) return [{ path, lock, record, state: record.state }];
    return [{ path, lock, record, state: leftNoTrace(record, path, listing) ? 'abandoned' : 'stopped' }];
  });
}

/** Whether all the parameters that a push writes are as they were before it. */
export function leftNoTrace({ versions }: LockRecord, path: string, listing: readonly Parameter[]): boolean {
  const versionOf = (name: string) => listing.find(({ Name }) => Name === path + name)?.Version ?? 0;
  return versions !== undefined && Object.entries(Object(versions)).every(([name, was]) => versionOf(name) === was);
}

/** The push because of which a listing may hold half of a change, if there is one. */
export function unfinishedPushIn(listing: readonly Parameter[], now = Date.now()): Push | undefined {
  const pushes = pushesIn(listing, now);
  return pushes.find(({ state }) => state === 'running') ?? pushes.find(({ state }) => state === 'stopped');
}

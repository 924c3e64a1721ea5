import { PACKED_FOLDER, serializePacked } from '../../lib/remote/ssm/packed.js';
import type { Parameter } from '../aws/parameter-path.js';

/** A lock that has not been renewed for this many milliseconds belongs to a push that died. */
export const LEASE = 20_000;

const LOCK_FORMAT = 1;

/** What a push says about itself while it holds a path. */
export interface LockRecord {
  /** `stopped` is for a push that failed part-way. `finished` is for a lock that could not be deleted. */
  readonly state: 'running' | 'stopped' | 'finished';
  /** For people who are kept waiting. */
  readonly host?: string;
  /** With `pid`, it lets a push on the same machine see at once that this one was killed. */
  readonly machine?: string;
  readonly pid?: number;
}

export const lockName = (path: string, id: string): string => `${path}${PACKED_FOLDER}lock-${id}`;

/** A lock is a packed document with no values, because every version of the layer passes over one of those. */
export const lockText = (record: LockRecord): string => serializePacked([], { lock: LOCK_FORMAT, ...record });

export function lockRecordOf(path: string, { Name, Value }: Parameter): LockRecord | undefined {
  if (!Name.startsWith(lockName(path, ''))) return undefined;
  try {
    const document = JSON.parse(Value);
    return document.lock >= LOCK_FORMAT && document.values.length === 0 ? document : undefined;
  } catch {
    // It is not a lock, and reading it as a packed document will say what is wrong with it.
    return undefined;
  }
}

export function withoutLocks(path: string, parameters: readonly Parameter[]): Parameter[] {
  return parameters.filter((parameter) => !lockRecordOf(path, parameter));
}

/** When SSM stored a parameter, in milliseconds. */
export function modifiedAt({ LastModifiedDate: date = 0 }: Parameter): number {
  return typeof date === 'number' ? date * 1000 : date.getTime();
}

/**
 * What the locks in a listing say of its values. Unless it is `settled`, they may be half of a change: a push is
 * `running` now, or one `stopped` part-way and no other has finished since.
 */
export function pushState(
  path: string,
  parameters: readonly Parameter[],
  now = Date.now(),
): 'settled' | 'running' | 'stopped' {
  const states = parameters.map((parameter) => {
    const state = lockRecordOf(path, parameter)?.state;
    return state === 'running' && now - modifiedAt(parameter) > LEASE ? 'stopped' : state;
  });
  if (states.includes('running')) return 'running';
  return states.includes('stopped') ? 'stopped' : 'settled';
}

import { ConfigError, type ConfigIssue, issuesOf } from '../../lib/errors/config-error.js';
import { type MirrorState, parseMirror } from '../../lib/remote/mirror/format.js';
import type { MirrorBucket, ObjectVersion } from './bucket.js';
import { objectVersions } from './history.js';

/** The mirror as it is now. With no object, it has neither a state nor a fault. */
export interface Current {
  readonly object?: ObjectVersion | undefined;
  readonly state?: MirrorState;
  /** Why the object gives no state. */
  readonly fault?: ConfigIssue | undefined;
}

export async function readCurrent(bucket: MirrorBucket): Promise<Current> {
  let object: ObjectVersion | undefined;
  try {
    const stored = await bucket.get();
    if (!stored) return {};
    object = stored;
    return { object, state: parseMirror(stored.text, bucket.address.url) };
  } catch (error) {
    const [fault] = issuesOf(error);
    // After a change of `kmsKey` the object is under a key that is no longer granted, but a listing still shows it.
    if (fault?.code === 'denied') [object] = await objectVersions(bucket).catch(() => []);
    if (!object) throw error;
    return { object, fault };
  }
}

/** A command replaces a damaged object, but not one that may be sound and that only it cannot read. */
export function demandReplaceable({ fault }: Current): void {
  if (fault && fault.code !== 'syntax') throw new ConfigError([fault]);
}

import { ConfigError } from '../../lib/errors/config-error.js';
import type { MirrorBucket } from './bucket.js';

/** Deletes every version of every object, since CloudFormation deletes only an empty bucket. Gives their number. */
export async function emptyBucket(bucket: MirrorBucket): Promise<number> {
  try {
    const versions = await bucket.versions();
    // Oldest first: deleting the newest first would put earlier states back in use, one after another.
    for (const version of versions.toReversed()) await bucket.delete(version);
    return versions.length;
  } catch (error) {
    const isGone = error instanceof ConfigError && error.issues[0]?.code === 'import';
    if (isGone) return 0;
    throw error;
  }
}

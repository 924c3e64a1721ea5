import { ConfigError } from '../../lib/errors/config-error.js';
import { heartbeatAddress } from '../../lib/remote/mirror/format.js';
import type { MirrorBucket, ObjectVersion } from './bucket.js';

/** Deletes every version of every object, since CloudFormation deletes only an empty bucket. Gives their number. */
export async function emptyBucket(bucket: MirrorBucket): Promise<number> {
  const versions = await versionsIn(bucket);
  await deleteAll(bucket, versions);
  return versions.length;
}

/** For a bucket that has outlived its stack. It deletes only the mirror, and then the bucket if that was all. */
export async function removeLeftovers(bucket: MirrorBucket): Promise<void> {
  const versions = await versionsIn(bucket);
  const ownKeys = [bucket.address.key, heartbeatAddress(bucket.address).key];
  const own = versions.filter(({ key }) => ownKeys.includes(key));
  await deleteAll(bucket, own);
  if (own.length > 0 && own.length === versions.length) await bucket.deleteBucket();
}

/** Oldest first: deleting the newest first would put earlier states back in use, one after another. */
async function deleteAll(bucket: MirrorBucket, versions: readonly ObjectVersion[]): Promise<void> {
  const markers = versions.filter(({ isDeleteMarker }) => isDeleteMarker);
  const objects = versions.filter(({ isDeleteMarker }) => !isDeleteMarker);
  for (const version of [...objects.toReversed(), ...markers]) await bucket.delete(version);
}

function versionsIn(bucket: MirrorBucket): Promise<ObjectVersion[]> {
  return bucket.versions().catch((error) => {
    const isGone = error instanceof ConfigError && error.issues[0]?.code === 'import';
    if (isGone) return [];
    throw error;
  });
}

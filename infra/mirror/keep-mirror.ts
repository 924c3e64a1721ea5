import { ConfigError } from '../../lib/errors/config-error.js';
import { ageOf, STALE_AFTER, serializeHeartbeat } from '../../lib/remote/mirror/format.js';
import type { MirrorBucket } from './bucket.js';
import { readCurrent } from './current.js';
import { type Publication, type Publishing, publish } from './publish.js';

/**
 * One run of the stack's own publisher. Where SSM is invalid or down for long, it also renews the hold, so that the
 * whole fleet does not turn to SSM: that would gain nothing, and use up the quota that the repair needs.
 */
export async function keepMirror(publishing: Omit<Publishing, 'caller'>): Promise<Publication> {
  try {
    return await publish({ ...publishing, caller: 'publisher' });
  } catch (error) {
    // The first error is the one to report.
    if (isFaultOfSsm(error, publishing.bucket)) await sendHeartbeat(publishing.bucket).catch(() => {});
    throw error;
  }
}

/** A publisher that lacks a permission, or cannot write, knows no better than a function. */
function isFaultOfSsm(error: unknown, { address }: MirrorBucket): boolean {
  return (
    error instanceof ConfigError && error.issues.every(({ code, name }) => code !== 'denied' && name !== address.url)
  );
}

async function sendHeartbeat(bucket: MirrorBucket): Promise<void> {
  const { state } = await readCurrent(bucket);
  if (state && ageOf(state) > STALE_AFTER / 2) await bucket.putHeartbeat(serializeHeartbeat(Date.now()));
}

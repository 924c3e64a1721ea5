// SSM sends an event for each parameter of a bulk edit, and a full run for each would use up its quota.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseObject } from '../../../lib/remote/mirror/format.js';
import type { MirrorBucket } from '../bucket.js';
import { TURN_SUFFIX } from '../scope.js';

const FORMAT_VERSION = 1;
/** The events of this long share one run. */
const GATHER_FOR = 3000;

/**
 * Announces a run, and waits for its start. Gives false at once if another run has been announced and has not started:
 * that one will read SSM later than now, and so see this change too.
 */
export async function takeTurn(mirror: MirrorBucket, gatherFor = GATHER_FOR): Promise<boolean> {
  const turns = mirror.beside(TURN_SUFFIX);
  const timeUntil = (turn: { text: string } | undefined) => Number(parseObject(turn?.text ?? '').startsAt) - Date.now();
  // A start that is further off than any run would announce is not believed.
  const isAhead = (turn: { text: string } | undefined) => timeUntil(turn) > 0 && timeUntil(turn) < 2 * gatherFor;
  try {
    // After a change of `kmsKey`, the last one cannot be decrypted.
    const last = await turns.get().catch(async () => ({ ...(await turns.head()), text: '' }));
    if (isAhead(last)) return false;
    const startsAt = Date.now() + gatherFor;
    const isWritten = await turns.put(JSON.stringify({ stagebind: FORMAT_VERSION, startsAt }), FORMAT_VERSION, last);
    if (!isWritten && isAhead(await turns.get())) return false;
    await sleep(startsAt - Date.now());
  } catch {
    // A run too many does no harm, and reports what is wrong with the bucket.
  }
  return true;
}

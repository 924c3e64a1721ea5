// A rollback is recorded in the state that it undoes, since the next may be written by a publisher that knows nothing of it.
import { fail } from '../../../lib/errors/config-error.js';
import { type MirrorState, type Rollback, serializeMirror } from '../../../lib/remote/mirror/format.js';
import { isWithin } from '../../parameters/reading/address.js';
import type { MirrorBucket } from '../bucket.js';
import { readCurrent } from './states.js';

const MOST_WRITES = 5;

export async function recordRollback(bucket: MirrorBucket, rollback: Rollback): Promise<void> {
  for (let writes = 0; writes < MOST_WRITES; writes++) {
    const { state, object } = await readCurrent(bucket);
    // What was undone had never been published.
    if (!state || state.version === rollback.to) return;
    const text = serializeMirror({ ...state, undoneBy: [...(state.undoneBy ?? []), rollback] });
    if (await bucket.put(text, state.version, object)) return;
  }
  fail({ code: 'unavailable', name: bucket.address.url, message: 'is being written by others' });
}

/** The states that a rollback may go back to unasked. With `only`, a rollback of another name has not undone one. */
export function standingStates(states: readonly MirrorState[], only?: string): MirrorState[] {
  const counts = (rollback: Rollback) =>
    !only || !rollback.only || isWithin(only, rollback.only) || isWithin(rollback.only, only);
  const undid = (later: MirrorState, version: number) =>
    later.version >= version && later.undoneBy?.some((rollback) => rollback.to < version && counts(rollback));
  return states.filter(({ version }) => !states.some((later) => undid(later, version)));
}

/** The rollback that made a version, if one did. */
export function rollbackBehind({ version }: MirrorState, states: readonly MirrorState[]): Rollback | undefined {
  return states.find((earlier) => earlier.version === version - 1)?.undoneBy?.at(-1);
}

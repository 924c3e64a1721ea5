// Which published version a rollback goes back to.
import { fail, issuesOf } from '../../../lib/errors/config-error.js';
import type { MirrorState } from '../../../lib/remote/mirror/format.js';
import type { Listings } from '../../../lib/remote/ssm/fetch.js';
import type { Push } from '../../../lib/remote/ssm/lock.js';
import { liesUnder } from '../../parameters/reading/address.js';
import type { Readers } from '../../parameters/reading/readers.js';
import { effectiveValues, type StoredValue, storedValues } from '../../parameters/reading/stored.js';
import { changesAt } from './changes.js';
import { standingStates } from './rollbacks.js';

/** SSM as a rollback finds it. */
export interface Present {
  readonly listings: Listings;
  readonly pushes: readonly Push[];
}

/**
 * The newest state that no rollback has undone, and whose values are not those in SSM. So after an edit that was never
 * published, it is the one in use.
 */
export async function restorePoint(
  states: readonly MirrorState[],
  { listings, pushes }: Present,
  readers: Readers,
  only: string | undefined,
): Promise<MirrorState | undefined> {
  const { path } = readers;
  const standing = standingStates(states, only);
  // An unfinished push is what is to be undone, even if it has changed nothing yet.
  const isLastChange = ({ state, record }: Push) =>
    state === 'stopped' || (state === 'abandoned' && (record.startedAt ?? 0) > (states[0]?.publishedAt ?? 0));
  if (only === undefined && pushes.some(isLastChange)) return standing[0];

  const valuesIn = async (all: Listings) =>
    effectiveValues(await storedValues(all[path] ?? [], readers)).filter(
      (value) => only === undefined || liesUnder(value, only),
    );
  // A damaged document differs from anything.
  const now = await valuesIn(listings).catch((error) => void issuesOf(error));
  for (const state of standing) {
    const then = await valuesIn(state.listings);
    if (!now || differ(then, now)) return state;
    const others = only === undefined ? otherChanges(state, listings, path).map(({ location }) => location) : [];
    if (others.length === 0) continue;
    // Going further back unasked would undo some older change, and not the one that was meant.
    const message = `is all that differs from version ${state.version}, and is not this stage's own path`;
    const hints = ['change it where it belongs, or give the number of an earlier version'];
    fail({ code: 'option', name: others.join(', '), message, hints });
  }
  return undefined;
}

/** Whether restoring `then` would change a value. Packing one, or making it a SecureString, is not undone. */
function differ(then: readonly StoredValue[], now: readonly StoredValue[]): boolean {
  const isAsItWas = ({ id, text, secure }: StoredValue) =>
    now.some((value) => value.id === id && value.text === text && (value.secure || !secure));
  return now.length !== then.length || !then.every(isAsItWas);
}

/** What has changed since a state in the locations that are not the stage's own. */
export function otherChanges({ listings }: MirrorState, now: Listings, path: string) {
  const others = Object.keys(now).filter((location) => location !== path && Object.hasOwn(listings, location));
  return others
    .map((location) => ({ location, changes: changesAt(location, listings, now) }))
    .filter(({ changes }) => changes.length > 0);
}

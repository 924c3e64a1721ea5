// Which published version a rollback goes back to.
import { fail, issuesOf } from '../../../lib/errors/config-error.js';
import type { MirrorState } from '../../../lib/remote/mirror/format.js';
import type { Listings } from '../../../lib/remote/ssm/fetch.js';
import type { Push } from '../../../lib/remote/ssm/lock.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { liesUnder } from '../../parameters/reading/address.js';
import type { Readers } from '../../parameters/reading/readers.js';
import { effectiveValues, storedValues } from '../../parameters/reading/stored.js';
import { changesBetween } from './changes.js';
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

  for (const state of standing) {
    if (await differ(state.listings[path] ?? [], listings[path] ?? [], readers, only)) return state;
    const others = only === undefined ? otherChanges(state, listings, path).map(({ location }) => location) : [];
    if (others.length === 0) continue;
    // Going further back unasked would undo some older change, and not the one that was meant.
    const message = `is all that differs from version ${state.version}, and is not this stage's own path`;
    const hints = ['change it where it belongs, or give the number of an earlier version'];
    fail({ code: 'option', name: others.join(', '), message, hints });
  }
  return undefined;
}

/** Whether restoring `earlier` would change a value. Packing one, or making it a SecureString, is not undone. */
async function differ(
  earlier: readonly Parameter[],
  present: readonly Parameter[],
  readers: Readers,
  only: string | undefined,
): Promise<boolean> {
  const valuesOf = async (parameters: readonly Parameter[]) =>
    effectiveValues(await storedValues(parameters, readers)).filter(
      (value) => only === undefined || liesUnder(value, only),
    );
  const then = await valuesOf(earlier);
  // A damaged document differs from anything.
  const now = await valuesOf(present).catch((error) => void issuesOf(error));
  const isAsItWas = ({ id, text, secure }: (typeof then)[number]) =>
    now?.some((value) => value.id === id && value.text === text && (value.secure || !secure));
  return now?.length !== then.length || !then.every(isAsItWas);
}

/** What has changed since a state in the locations that are not the stage's own. */
export function otherChanges({ listings }: MirrorState, now: Listings, path: string) {
  const others = Object.keys(now).filter((location) => location !== path && Object.hasOwn(listings, location));
  const at = (location: string, all: Listings) => ({ [location]: all[location] ?? [] });
  return others
    .map((location) => ({ location, changes: changesBetween(at(location, listings), at(location, now)) }))
    .filter(({ changes }) => changes.length > 0);
}

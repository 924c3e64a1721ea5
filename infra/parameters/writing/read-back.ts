import type { Parameter } from '../../aws/parameter-path.js';
import { PushFailure } from './failure.js';
import type { Clock } from './path-store.js';

const FIRST_PAUSE = 50;
const PATIENCE = 10_000;

/**
 * SSM may answer with an earlier state for a moment after a write. This lists until `lagging` finds no parameter in
 * the listing that is still behind.
 */
export async function readBack(
  list: () => Promise<Parameter[]>,
  clock: Clock,
  lagging: (listing: readonly Parameter[]) => string | undefined,
): Promise<Parameter[]> {
  for (let pause = FIRST_PAUSE, waited = 0; ; waited += pause, pause *= 2) {
    const listing = await list();
    const name = lagging(listing);
    if (name === undefined) return listing;
    if (waited >= PATIENCE) throw new PushFailure(name, 'SSM accepted the change, but it does not read back');
    await clock.sleep(pause);
  }
}

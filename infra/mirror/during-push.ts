import { meaningsOf } from '../../lib/remote/ssm/location.js';
import { PACKED_FOLDER } from '../../lib/remote/ssm/packed.js';
import { readPath } from '../aws/parameter-path.js';
import { pushState } from '../parameters/lock-record.js';
import type { Publishing } from './publish.js';
import { mirroredLocations } from './scope.js';

/** As much as the publisher reads of an event of Parameter Store. */
export interface ChangeEvent {
  readonly source?: string;
  /** Cut to a whole second. */
  readonly time?: string;
  readonly detail?: { readonly name?: string };
}

/**
 * A push sends an event for each of its writes, and a full run for each would use up SSM's quota. One request for the
 * lock's folder tells whether the push is still under way. If so, the deletion of its lock will bring the next event.
 */
export async function isDuringPush(
  { detail }: ChangeEvent,
  { stage, transport }: Pick<Publishing, 'stage' | 'transport'>,
): Promise<boolean> {
  const paths = mirroredLocations(stage).flatMap(({ name }) => meaningsOf(name).path ?? []);
  const path = paths.findLast((each) => detail?.name?.startsWith(each));
  // A full run meets the same fault, and knows what to do about it.
  const locks = path ? await readPath(path + PACKED_FOLDER, transport).catch(() => []) : [];
  return pushState(path ?? '', locks) === 'running';
}
